# What methods.tex says of each part, in LaTeX. The citations are in references.bib.
methods:  # by the module of the implementation
  boss: {library: andrey-core, is: 'searches over the orders of the variables for the best score~\cite{andrews2023boss}. With splines, K2 or BDeu of ten rows, glide-bench''s own implementation takes the place of the package''s'}
  cam: {is: 'is glide-bench''s implementation of causal additive models~\cite{buhlmann2014cam}'}
  cdnod: {library: andrey-core, is: 'tests for independence and for changes between sites~\cite{huang2020cdnod}'}
  dagma: {library: dagma, is: 'fits a linear model under a log-determinant constraint of acyclicity~\cite{bello2022dagma}'}
  das: {is: 'is glide-bench''s implementation of DAS, which finds an order and its edges by score matching~\cite{montagna2023das}'}
  empty: {is: 'has no edge, and serves as a floor'}
  fci: {library: andrey-core, is: 'tests for conditional independence and allows for hidden causes~\cite{spirtes2000causation,zhang2008fci}'}
  flop: {library: flopsearch, is: 'searches over the orders of the variables with a linear Gaussian score~\cite{wienobst2025flop}'}
  gfci: {library: andrey-core, is: 'follows a search by score with the tests of FCI~\cite{ogarrio2016gfci}'}
  gies: {library: andrey-core, is: 'searches greedily over equivalence classes~\cite{chickering2002ges,hauser2012gies}'}
  glide: {is: 'is glide-bench''s implementation of GLIDE, which chooses the parents under which a node''s distribution is invariant~\cite{nguyen2026glide}'}
  glide_plus: {is: 'is glide-bench''s own search by score. It builds on GLIDE~\cite{nguyen2026glide}, and is not the method of that paper'}
  grasp: {library: andrey-core, is: 'relaxes the search for the sparsest permutation~\cite{lam2022grasp}'}
  hill_climbing: {library: andrey-core, is: 'adds, removes or reverses the edge that most improves the score'}
  lingam: {library: causal-learn, is: 'finds the order of a linear model from its non-Gaussian noise~\cite{shimizu2011directlingam}'}
  miic: {library: pyagrum, is: 'removes and directs edges by multivariate information~\cite{verny2017miic}'}
  notears: {is: 'is glide-bench''s implementation of NOTEARS, which fits a linear model under a smooth constraint of acyclicity~\cite{zheng2018notears}'}
  notears_mlp: {is: 'is glide-bench''s implementation of NOTEARS with a neural network for each node~\cite{zheng2020nonparametric}'}
  pc: {library: andrey-core, is: 'tests for conditional independence, in its order-independent form~\cite{spirtes2000causation,colombo2014stable}'}
  pcmci_plus: {library: andrey-core, is: 'tests for lagged and instantaneous dependence in time series~\cite{runge2020pcmci}'}
  r2sort: {is: 'regresses each variable on those with a lower $R^2$~\cite{reisach2023r2}'}
  random: {is: 'draws a DAG at random, and serves as a floor'}
  score: {is: 'is glide-bench''s implementation of SCORE, which finds an order by score matching and then prunes it~\cite{rolland2022score}'}
  spanning_tree: {is: 'is the spanning tree of the strongest correlations, and serves as a floor'}
  var_lingam: {library: causal-learn, is: 'fits a vector autoregression with non-Gaussian noise~\cite{hyvarinen2010var}'}
  varsort: {is: 'regresses each variable on those with a lower variance~\cite{reisach2021varsort}'}
  xges: {library: andrey-core, is: 'searches greedily over equivalence classes, and deletes before it inserts~\cite{nazaret2024xges}'}
datasets:
  er: 'uniformly random graphs~\cite{erdos1959random}, directed by a random order'
  scale_free: 'graphs that grow by preferential attachment~\cite{barabasi1999scaling}, in which hubs have many parents and the number of edges is approximate'
  scale_free_out: 'graphs that grow by preferential attachment~\cite{barabasi1999scaling}, in which hubs have many children and the number of edges is approximate'
  bipartite: 'random graphs in which a fifth of the nodes are causes and the others effects'
  network: 'a network of the bnlearn repository~\cite{scutari2010bnlearn}, as pgmpy bundles it~\cite{ankan2024pgmpy}'
  sachs: 'flow cytometry of signalling proteins~\cite{sachs2005signaling}, against the 17 edges of bnlearn''s network~\cite{scutari2010bnlearn}'
  lt_reference: &light_tunnel 'measurements in a light tunnel, whose builders know its graph~\cite{gamella2025chambers}'
  lt_polarised: *light_tunnel
  lt_interventions: *light_tunnel
  petshop_high: 'latencies of the services of a web application, against its reversed call graph~\cite{hardt2024petshop}'
  elbe_flood: 'discharges at river gauges, against the course of the rivers~\cite{stein2025causalrivers}'
  tuebingen: 'the cause-effect pairs~\cite{mooij2016pairs}, one for each seed'
mechanisms:
  linear: 'Each node is a sum of its parents with weights of size 0.5 to 2, plus noise'
  nonlinear: 'Each node is a random network of 100 sigmoid units on its parents, plus noise'
  sine: 'Each node is a sum of sines of its parents, plus noise'
  linear_standardized: 'Each node is a sum of its parents with weights of size 0.4 to 1, plus noise, and is standardised before its children use it'
  nonlinear_standardized: 'Each node is a random network of 100 sigmoid units on its parents, plus noise, and is standardised before its children use it'
  gp: 'Each node is a draw from a Gaussian process of all its parents, plus noise'
  gp_additive: 'Each node is a sum of draws from a Gaussian process, one for each parent, plus noise'
  post_nonlinear: 'Each node is a monotone curve of the sum of a Gaussian process of its parents and of noise'
  heteroscedastic: 'Each node is linear in its parents, with noise whose spread depends on them'
  product: 'Each node is the product of two parents, plus a linear effect of any others, plus noise'
  dao: 'The data is linear and Gaussian, with a correlation matrix drawn uniformly from those that the graph allows~\cite{andrews2024dao}'
  counts: 'Each node is Poisson, with a rate that is log-linear in its parents'
  varied_counts: 'Each node is Poisson, with a typical size of its own and a rate that is log-linear in its parents'
  mixed: 'Half of the nodes are categories, by a softmax of their parents, and half are partly curved numbers'
  categorical: 'Each node is a category, whose conditional probabilities are drawn from a Dirichlet distribution'
  original: 'The rows are sampled from the network''s own parameters'
  fitted: 'Each node''s mechanism is fitted to that table given its parents in a stated graph, and new rows are sampled from those mechanisms'
metrics:  # by a pattern of the name
  shd: 'the number of pairs of nodes with a missing, an extra or a wrongly directed edge, where an undirected edge counts as wrong'
  cpdag_shd: 'the structural Hamming distance between the equivalence classes of the found and the true graph~\cite{tsamardinos2006mmhc}'
  icpdag_shd: 'the structural Hamming distance between the equivalence classes of the found and the true graph under the interventions~\cite{hauser2012gies}'
  wrong_pairs: 'the number of pairs of nodes that only one of the found and the true graph joins, whatever the direction'
  extra: 'the found edges whose nodes are not adjacent in the truth'
  missing: 'the true edges whose nodes are not adjacent in the found graph'
  reversed: 'the true edges that are found with the wrong direction or with none'
  spurious_rate: 'the percentage of found edges whose nodes are not adjacent in the truth'
  precision|recall|f1: 'computed on the edges that are found with their true direction'
  skeleton_(precision|recall): 'computed on the edges, whatever their direction'
  found_edges|undirected|cyclic: 'a property of the found graph alone'
  sid: 'the structural intervention distance~\cite{peters2015sid}, as gadjid computes it~\cite{henckel2024gadjid}'
  .*_aid: 'an adjustment identification distance~\cite{henckel2024gadjid}'
  seconds: 'the time of the fit alone, without imports, compiling or scoring'
  peak_memory_mb: 'the resident memory of the process of the fit'
  var_sortability: 'the share of directed paths along which the variance rises~\cite{reisach2021varsort}'
  r2_sortability: 'the share of directed paths along which $R^2$ rises~\cite{reisach2023r2}'
  committed_.*|compelled_recall: 'computed on the arrows whose direction the method vouches for'
  shifted_.*: 'computed on the columns that the method names as changed, against the targets of the interventions'
  (series|same_step|lagged)_f1: 'computed on the edges between series, each at its lag'
  true_claims: 'the share of claimed causes that are ancestors in the truth'
  pag_.*: 'computed against the true partial ancestral graph~\cite{zhang2008fci}'
  .*au(prc|roc): 'the area under that curve for the method''s scores of all pairs of nodes'
  stability: 'Cohen''s kappa~\cite{cohen1960kappa} between the equivalence classes that a method finds on two disjoint halves of the rows'
  markov_violations: 'the share of pairs on which one half of the rows contradicts the graph of the other half, by a dependence without an edge or an edge without a dependence'
