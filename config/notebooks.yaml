# What the workflow runs and draws. The Snakefile makes its rules from this file.

# A study is one job. It calls the function NAME of robustsm_extras/studies/NAME.py with the preset's entry of that name, and
# writes NAME.json.xz. A study that measures the wall clock takes two threads, so that on two cores it runs alone.
studies:
  scaling: {threads: 2}
  price: {threads: 1}
  cultures: {threads: 2}
  ablation: {threads: 1}
  models: {threads: 1, mem_mb: 24000}  # a model is refused if it would take more than half
  race: {threads: 2}

# Every key of a notebook is optional.
#   records:  the kinds that it reads, `runs` or studies. Their files are passed as the parameter `source`, and with `runs`
#             the preset's least size of set 2 is passed as `set_2_from`.
#   figures:  what it draws into the folder that is passed as `figures`, each with its caption in the report.
#   settings: the preset's settings that are passed as parameters, each with the value that `replot` passes instead.
notebooks:
  01_overview: {}
  02_worked_example:
    figures:
      figure1_poset: "Figure 1: the rotation poset of the seven-couple example, with the closed subsets of M5 and M6."
      figure2_lattice: "Figure 2: its lattice of stable matchings with each b. M5 is shaded, and the most robust, M6, is outlined."
  03_search_methods:
    figures:
      figure3_neighbours: "Figure 3: the rotations that can leave or join a closed subset."
  05_benchmark_figures:
    records: [runs]
    figures:
      figure4_set1: "Figure 4: the mean score of CP, GA and LS against CPU time on the first set, as printed and in our runs."
      figure5_set2: "Figure 5: the mean score of GA and LS against CPU time on the second set, as printed and in our runs."
      convergence: "The best b of CP, GA and LS against time and against evaluations, on one market."
  06_exact_solver:
    records: [scaling, cultures]
    figures:
      scaling: "Time against n for all four methods with presolve, beside NumPy inverting the preference tables."
      wide_posets: "Time of the exact method against the number of rotations, on wide posets."
      cultures: "Rotations, least b and the exact method's time, for every culture."
  07_your_own_market:
    figures:
      hardening: "The fragile pairs of that market, before and after hardening."
      repairs: "How many other pairs move after each break-up, in a synthetic market with tiers."
      repair_costs: "The paper's repair costs in a synthetic hospital/residents market."
  08_price_of_robustness:
    records: [price]
    figures:
      robustness: "b of the most robust, egalitarian and side-optimal matchings, by size and correlation."
      price: "What the most robust matching saves in b, and costs in ranks, against the egalitarian one."
      two_breakups: "How often two break-ups defeat the best matching for one, and how many pairs they cost the best matching for two."
      stress: "How many pairs move when the market itself changes, from four stable matchings."
  09_claims:
    records: [runs, ablation, race, models]
    settings: {markets: 2}  # no figure depends on these markets
    figures:
      readings: "The number behind each claim, with our defaults and under other readings of the paper."
      replay: "A GA chosen to stagnate and the remembering LS, on a clock fitted to the printed LS, over the printed curves."
      variety: "How many different matchings the population holds, for our GA and for the one chosen to stagnate."
      ablation: "Where the GA that was chosen to stagnate ends, and where it ends with one choice changed."
      presolved: "Mean score against CPU time when all three methods have the presolve, and GA and LS both remember."
      evaluations: "Mean score against the distinct matchings evaluated, for GA, LS and two baselines."
      gap_to_optimum: "How often each heuristic reaches the proven optimum, and its mean gap."
      race: "CP, GA, LS and the exact method on hard markets, with equal time."
      open_choices: "GA and LS under other settings of the choices that the paper leaves open."
  10_complexity: {}
