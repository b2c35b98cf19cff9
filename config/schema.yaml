$schema: https://json-schema.org/draft/2020-12/schema
type: object
additionalProperties: false
required: [preset, presets, audit_instances]
properties:
  preset: {type: string, description: which of the presets to run}
  audit_instances: {type: integer, minimum: 1, description: how many instances the audit draws}
  audit_seed: {type: integer, description: repeats an audit; drawn afresh if absent}
  audit_records: {type: string, description: a folder of records to audit instead of the committed ones}
  own_methods:
    description: functions of your own that run beside the paper's methods
    type: array
    uniqueItems: true
    items: {type: string, description: "FILE.py:FUNCTION, and then any options as NAME=VALUE"}
  # The settings of the target `experiment`. Those that are absent are the paper's.
  name: {type: string, pattern: '^\w[\w-]*$', description: the folder under results}
  family: {type: string, pattern: '\S', description: "a generator with its options, or FILE.py:FUNCTION"}
  files: {type: string, description: "a pattern of market files, in place of family, sizes and instances"}
  sizes: {$ref: "#/$defs/sizes"}
  instances: {$ref: "#/$defs/count", description: markets of each size}
  seeds: {$ref: "#/$defs/seeds"}
  methods: {type: array, uniqueItems: true, items: {type: string}, description: each with any options as NAME=VALUE}
  time_limit: {$ref: "#/$defs/seconds", description: CPU seconds per run}
  max_evaluations: {$ref: "#/$defs/count", description: evaluations per run; cp and exact have the time limit alone}
  presets:
    type: object
    propertyNames: {pattern: "^[a-z][a-z0-9_]*$", not: {const: replot}}
    additionalProperties: {$ref: "#/$defs/preset"}
    properties:
      paper:
        description: Its results replace the committed ones, so it can be no smaller than they are.
        $ref: "#/$defs/preset"
        properties:
          set_1: {const: [350, 400, 450, 500, 550]}
          set_2: {const: [1250, 1300, 1350, 1400, 1450, 1500]}
          instances: {const: 100}
          further: {const: 100}
          seeds: {minItems: 4}
          variants: {minItems: 16}
          sample: {minimum: 20}
          time_limit: {const: 1200}
          cutoff: {const: 10000}
          scaling: {properties: {sizes: {minItems: 8}, wide: {minItems: 6}, instances: {minimum: 5}}}
          price: {properties: {sizes: {minItems: 6}, correlations: {minItems: 5}, instances: {minimum: 100}}}
          cultures: {properties: {sizes: {minItems: 5}, instances: {minimum: 5}}}
          ablation: {properties: {instances: {const: 100}, choose_on: {const: 20}, seeds: {minItems: 4}}}
          models: {properties: {markets: {minItems: 5}}}
          race: {properties: {sizes: {minItems: 2}, instances: {minimum: 3}}}
$defs:
  seeds: {type: array, minItems: 1, uniqueItems: true, items: {type: integer, minimum: 0}}
  seconds: {type: number, exclusiveMinimum: 0}
  count: {type: integer, minimum: 1}
  sizes: {type: array, minItems: 1, uniqueItems: true, items: {type: integer, minimum: 2}}
  preset:
    type: object
    additionalProperties: false
    required: [set_1, set_2, instances, batch, seeds, variants, time_limit, cutoff, markets, scaling, price]
    properties:
      set_1: {$ref: "#/$defs/sizes", description: the sizes of Figure 4}
      set_2: {$ref: "#/$defs/sizes", description: "the sizes of Figure 5, all above those of set 1"}
      instances: {$ref: "#/$defs/count", description: "instances per size; their seeds are 1, 2, ..."}
      further:
        $ref: "#/$defs/count"
        description: the instances per size that get notebook 4's further settings as well as the paper's; all if absent
      batch: {$ref: "#/$defs/count", description: instances per job}
      seeds: {$ref: "#/$defs/seeds"}
      variants:
        description: other settings of the choices that the paper leaves open; run with the first seed
        type: array
        uniqueItems: true
        items: {type: string, pattern: '^(ls|ga)( \w+=\S+)+$'}
      sample:
        $ref: "#/$defs/count"
        description: the instances per size on which notebook 4's costliest settings run; 20 if absent
      time_limit: {$ref: "#/$defs/seconds", description: CPU seconds per run}
      cutoff: {$ref: "#/$defs/count", description: iterations without improvement that end LS and GA}
      markets: {type: integer, minimum: 2, description: "per size, for notebook 9's comparison with later papers"}
      scaling:
        description: the timings of notebook 6
        type: object
        additionalProperties: false
        required: [sizes, wide, instances]
        properties: {sizes: {$ref: "#/$defs/sizes"}, wide: {$ref: "#/$defs/sizes"}, instances: {$ref: "#/$defs/count"}}
      price:
        description: the markets of notebook 8
        type: object
        additionalProperties: false
        required: [sizes, correlations, instances]
        properties:
          sizes: {$ref: "#/$defs/sizes"}
          correlations: {type: array, minItems: 1, uniqueItems: true, items: {type: number, minimum: 0, maximum: 1}}
          instances: {$ref: "#/$defs/count"}
          stress_up_to: {type: integer, minimum: 0, description: the largest n that is put under stress; 100 if absent}
      cultures:
        description: the exact method on markets of every culture, for notebook 6
        type: object
        default: {sizes: [16, 32], instances: 1, time_limit: 10}
        additionalProperties: false
        required: [sizes, instances, time_limit]
        properties:
          sizes: {$ref: "#/$defs/sizes"}
          instances: {$ref: "#/$defs/count"}
          time_limit: {$ref: "#/$defs/seconds", description: seconds per market}
      ablation:
        description: the choices by which the GA stagnates, for notebook 9
        type: object
        default: {sets: [[30], [60]], instances: 2, choose_on: 1, seeds: [0, 1]}
        additionalProperties: false
        required: [sets, instances, choose_on, seeds]
        properties:
          sets: {type: array, minItems: 2, maxItems: 2, items: {$ref: "#/$defs/sizes"}}
          instances: {type: integer, minimum: 2}
          choose_on: {$ref: "#/$defs/count", description: "so many instances run every combination; fewer than all"}
          seeds: {$ref: "#/$defs/seeds"}
          cutoff: {$ref: "#/$defs/count"}
      models:
        description: our constraint model and the authors' kind, for notebook 9; the latter takes gigabytes on set 2
        type: object
        default: {markets: [[30, 1]], time_limit: 60}
        additionalProperties: false
        required: [markets, time_limit]
        properties:
          markets:
            description: n and the seed of each
            type: array
            minItems: 1
            items: {type: array, minItems: 2, maxItems: 2, items: {$ref: "#/$defs/count"}}
          time_limit: {$ref: "#/$defs/seconds"}
      race:
        description: all methods on hard markets, for notebook 9; each size is a power of two from 16 on
        type: object
        default: {sizes: [16], instances: 1, time_limit: 0.1}
        additionalProperties: false
        required: [sizes, instances, time_limit]
        properties:
          sizes: {$ref: "#/$defs/sizes"}
          instances: {$ref: "#/$defs/count"}
          time_limit: {$ref: "#/$defs/seconds", description: seconds per run}
