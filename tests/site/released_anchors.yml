# The anchors of each page in versions 0.1.0 to 0.3.0. Links to them must keep working.
algorithm: >
  algorithm-3-1 algorithm-3-1-and-its-code case-1-a-subspace case-2-enlarge-the-step-until-it-fits
  case-3-a-convex-combination-alg3 case-4-a-fixed-step-alg3 ch-algorithm choose-a-step
  equation-eq-3-1 equation-eq-3-2 equation-eq-3-3 equation-eq-3-4 equation-eq-3-7
  exercise-longer-steps exercise-nearest-point exercise-no-constraint exercise-steps-by-hand
  exercises fig-cut fig-iteration fig-progress fig-rotation fig-whole-run find-a-cut
  four-ways-past-the-cut measure-the-progress one-iteration-in-the-plane sec-four-cases sec-work
  the-algorithm the-whole-run why-not-just-follow-the-field
api: >
  api-baselines api-comparing api-custom api-methods api-operators api-paper api-plots api-problems
  api-reference api-sets api-solving app-api baselines comparing methods module-vip
  module-vip.baselines module-vip.methods module-vip.paper module-vip.paper.study module-vip.plot
  module-vip.problems module-vip.problems.traffic operators plots rerunning-its-tables sets solving
  test-problems the-examples-run the-paper the-step-rules-of-algorithm-3-1 traffic vip.Affine
  vip.AffineSubspace vip.Ball vip.Box vip.ConvexSet vip.FeasibleSet vip.FeasibleSet.project
  vip.FeasibleSet.prox vip.HalfSpace vip.Orthant vip.PairedSums vip.Polyhedron vip.Product vip.Prox
  vip.Result vip.Result.message vip.Result.success vip.Result.work vip.SecondOrderCone vip.Simplex
  vip.Simplices vip.State vip.Status vip.Status.CONVERGED vip.Status.DIVERGED vip.Status.MAX_ITER
  vip.Status.NOT_FINITE vip.Status.STALLED vip.Status.STOPPED vip.SumAtLeast vip.Trace
  vip.baselines.ALL vip.baselines.LookAhead vip.baselines.anchored vip.baselines.extragradient
  vip.baselines.first_step vip.baselines.forward_reflected_backward vip.baselines.golden_ratio
  vip.baselines.inertial_subgradient_extragradient vip.baselines.popov
  vip.baselines.projected_reflected_gradient vip.baselines.projection_contraction
  vip.baselines.restarted_contraction vip.baselines.subgradient_extragradient vip.baselines.tseng
  vip.compare vip.find_nonmonotone_pair vip.methods.Auto vip.methods.ConvexCombination
  vip.methods.CustomMethod vip.methods.CustomStep vip.methods.Extragradient vip.methods.FixedStep
  vip.methods.GoldenRatio vip.methods.IusemSvaiter vip.methods.Method
  vip.methods.ProjectionContraction vip.methods.SafeLongStep vip.methods.SolodovSvaiter
  vip.methods.StepPath vip.methods.StepPath.dphi vip.methods.StepPath.lam1 vip.methods.StepPath.lam3
  vip.methods.StepPath.phi vip.methods.StepPath.point vip.methods.StepRule
  vip.methods.StepRule.source vip.methods.Wang vip.paper.Example vip.paper.PublishedRun
  vip.paper.PublishedRun.n vip.paper.PublishedRun.name vip.paper.example_4_1 vip.paper.example_4_2
  vip.paper.example_4_3 vip.paper.example_4_4 vip.paper.published_runs vip.paper.study.Tuning
  vip.paper.study.claim_verdicts vip.paper.study.cost_ratio vip.paper.study.fixed_setting
  vip.paper.study.grid vip.paper.study.rerun vip.paper.study.table_verdicts vip.paper.study.tables
  vip.paper.study.tune vip.plot.StepSlider vip.plot.StepSlider.png vip.plot.convergence
  vip.plot.curves vip.plot.path vip.plot.profile vip.plot.use_style vip.problems.Problem
  vip.problems.SET_KINDS vip.problems.SUITES vip.problems.antidiagonal vip.problems.bang_bang
  vip.problems.cournot vip.problems.deblurring vip.problems.fractional vip.problems.harker_pang
  vip.problems.kojima_shindo vip.problems.l2_ball vip.problems.lasso vip.problems.matrix_game
  vip.problems.obstacle vip.problems.random_monotone vip.problems.random_nonmonotone
  vip.problems.random_pseudomonotone vip.problems.sparse_game vip.problems.sparse_logistic
  vip.problems.suite vip.problems.sun vip.problems.traffic.Network
  vip.problems.traffic.Network.slopes vip.problems.traffic.Network.times vip.problems.traffic.Routes
  vip.problems.traffic.Routes.volume vip.problems.traffic.assign vip.problems.traffic.city
  vip.problems.tridiagonal vip.solve vip.tabulate your-own
beyond: >
  a-long-step-with-no-root-search a-nonsmooth-term algorithm-contraction beyond-the-paper ch-beyond
  equation-eq-alg3-bound equation-eq-alg3p-gain equation-eq-alg3p-step equation-eq-d-and-g
  equation-eq-first-trial equation-eq-gain equation-eq-he-bound equation-eq-mean equation-eq-mixed
  equation-eq-parabola equation-eq-prox equation-eq-short-beta equation-eq-true-gain
  equation-eq-w-short exercise-beyond-line exercises extragradient-lies-on-the-path fig-on-path
  fig-rates fig-regions fig-sparse lemma-parabola lemma-two-steps rates sec-advice sec-mean
  sec-nonsmooth sec-on-the-path sec-projection-contraction sec-rates sec-variants sec-when-it-pays
  sec-where-it-loses the-convex-combination the-fixed-step the-mean theorem-alg3 theorem-alg3p
  theorem-contraction theorem-mean theorem-mixed theorem-rates
  what-is-proved-what-works-and-what-to-choose when-alg3-and-alg3-converge
  when-going-past-the-cut-pays where-projection-and-contraction-wins-and-where-it-loses
city: >
  adding-routes-as-they-are-needed an-independent-check ch-city fig-city the-model traffic-in-a-city
convergence: >
  a-step-gains-at-least algorithm-safe ch-convergence convergence-the-proof-a-gap-and-a-repair
  corollary-safe equation-eq-3-14 equation-eq-3-18 equation-eq-depth equation-eq-fejer
  equation-eq-hypothesis equation-eq-keep equation-eq-minimum equation-eq-near-root
  equation-eq-progress equation-eq-safe equation-eq-short every-convex-set-and-the-kinks
  exercise-halving exercise-lipschitz exercise-safe-not-necessary exercise-zero-share exercises
  fig-counterexamples fig-phi fig-skew how-little-safety-is-enough how-long-can-a-safe-step-be
  lemma-derivative lemma-fejer lemma-minimum lemma-only lemma-search lemma-steps lemma-twice
  proposition-3-1 proposition-3-2 sec-counterexamples sec-fejer sec-gain sec-gap sec-identity
  sec-line-search sec-little-gain sec-no-step sec-other-steps sec-proof-verdicts sec-repair
  sec-repair-proof sec-safe-long-step sec-section-3-3 sec-shares sec-three-steps sec-twice
  the-compiled-code the-derivative-of the-four-ways-to-choose-the-step the-line-search-ends
  the-method the-other-steps-of-the-proof the-proof-of-the-repair the-repair
  the-three-classical-steps the-verdicts theorem-3-3 theorem-repaired theorem-shares
  two-counterexamples what-rounding-changes what-the-long-step-gains when-there-is-no-3
  where-it-breaks where-it-gains-little-and-where-it-loses with-an-unknown-path
  with-real-projections
index: >
  ch-index cite-it fig-problem fig-slider projection-methods-for-variational-inequalities read-it
  run-it the-problem what-the-paper-proposes what-this-book-finds
notes: >
  app-notes mathematics missing-data notes-on-the-paper sec-notes-copy sec-notes-data
  sec-notes-mathematics sec-notes-sources slips-in-the-text-we-worked-from smaller-points sources
  the-gap-in-the-convergence-theorem
numerical-study: >
  a-fair-comparison beyond-the-four-examples ch-study convergence-curves download-the-results
  example-4-1 example-4-2 example-4-3 example-4-4 exercise-study-rescue exercise-study-scale
  exercise-study-stopping exercise-study-threshold exercises fig-study-agreement fig-study-curves
  fig-study-maps fig-study-profiles fig-study-size numerical-study other-readings sec-downloads
  sec-fair sec-random sec-readings sec-settings sec-verdicts the-claims-of-section-4-1
  the-four-examples the-tables the-tables-rerun three-kinds-of-setting time-against-size verdicts
  where-might-the-published-failures-come-from where-the-new-steps-win-and-where-they-fail
preliminaries: >
  ch-preliminaries equation-eq-1-1 equation-eq-2-1 equation-eq-2-2 equation-eq-2-3 equation-eq-firm
  equation-eq-minty exercise-by-hand exercise-error-bound exercise-false-projection
  exercise-rescaled exercises fig-monotone fig-path fig-projection fig-residual fig-three-solutions
  lemma-2-1 lemma-2-2 lemma-2-3 lemma-2-4 monotone-and-pseudomonotone preliminaries projections
  sec-monotone solutions-are-fixed-points the-problem the-projected-path where-it-arises
prices: >
  ch-prices constraints-and-prices fig-cap firms-under-a-shared-cap lemma-prices
  many-linear-constraints sec-cap sec-multipliers sec-sparse
  the-multipliers-solve-a-variational-inequality-too
references: >
  references
reproducibility: >
  app-reproducibility building-it-again how-to-cite reproducing-and-citing-this-book sec-cite
  this-build
speed: >
  all-measurements app-speed easy-problems fig-speed how-it-is-measured results sec-speed-targets
  speed targets what-to-expect when-to-choose-another-solver where-a-peer-wins
your-method: >
  a-league-table a-method-in-ten-lines a-step-in-one-line a-sweep-on-a-fixed-budget ch-your-method
  exercise-method-guard exercises fig-league fig-own-curves fig-own-profile fig-own-sweep sec-league
  the-profile the-table your-own-method
your-problem: >
  a-market-of-five-firms a-membrane-over-an-obstacle a-zero-sum-game algorithm-auto ch-your-problem
  equation-eq-backtrack equation-eq-merit exercise-multiplier exercise-toll exercise-wrong-sign
  exercises fig-auto fig-braess fig-cournot fig-game fig-obstacle how-the-default-method-works
  is-my-operator-monotone limits long-runs-and-many-runs sec-auto sec-choice sec-cournot sec-game
  sec-limits sec-long-runs sec-obstacle sec-sets sec-statuses sec-traffic the-sets theorem-auto
  traffic-and-a-road-that-slows-everyone-down what-a-status-means which-method-to-choose
  your-own-problem
