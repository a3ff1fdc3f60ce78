"""The sweeps behind results/reference, which scripts/reference.py runs in this order."""

import shlex

GLIDES = "glide,glide_literal,glide_oracle,empty"
OURS = f"methods=[{GLIDES},glide_plus] seeds=10"
WITH_SITES = f"methods=[{GLIDES},glide_plus,glide_sites,glide_plus_sites] seeds=10"
QUICK = "gies,gies_strong,varsort,r2sort,flop,xges"
FOR_CATEGORIES = "methods=[pc,pc_strong,gies,gies_strong]"
AT_100_NODES = ["methods=[flop_strong,boss] grid.nodes=100"]
ONE_LONG_SEED = "seeds=1 time_limit=1500"
NEW_PEERS = f"methods=[random,fci_strong,cam] {ONE_LONG_SEED}"
# The baselines outside the paper's figures, for as long as a fit ends within 25 minutes.
OTHER_BASELINES = f"methods=[pc,varsort,r2sort,fci_capped,das,score] {ONE_LONG_SEED}"


NO_CAP = "time_limit=10800 skip_after_timeout=false"
BOTH_NOTEARS = "notears,notears_published,notears_mlp"


def lines_of_figure(
    methods: str = f"das_published,gies,score_published,gies_strong,score,das,{BOTH_NOTEARS}",
) -> list[str]:
    """The baselines of both settings, with three seeds each and none of them capped."""
    return [f"methods=[{name}] {NO_CAP}" for name in methods.split(",")]


CATEGORICAL_BASELINES = f"methods=[random,miic,pc,gies] {ONE_LONG_SEED} skip_after_timeout=false"
CURVED_ROWS = (
    "cases=[{mechanism:[gp],recording:[plain,skewed,rounded,stray_binary]},{mechanism:[gp_additive,post_nonlinear]}]"
)
# A small network can take longer than a large one, so a timeout on one skips no other.
EVERY_NETWORK = "time_limit=150 skip_after_timeout=false"
# On the large networks the peers get the longest limit that GLIDE+ has on any network.
AS_LONG_AS_OURS = "seeds=1 time_limit=900 skip_after_timeout=false"
SMALL_NETWORKS = "sachs,insurance,water,alarm,barley"
SMALL_OUTSIDE = (
    "ecoli70,magic-niab,magic-irri,arth150,asia,cancer,earthquake,survey,child,mildew,hailfinder,hepar2,sachs,tuebingen"
)
MANY_ROWS = "{nodes:[100],rows:[1000,100000,1000000]}"
# The sweeps of each experiment. Each has budget=laptop, and so three seeds, unless it says otherwise.
SWEEPS_OF = {
    # Without a limit on its depth, FCI does not end on the dense and the measured tables.
    "suite": ["", "methods=[fci] tracks=[linear,nonlinear,recorded,categorical,broken]"],
    "extreme_er": [
        OURS,
        "methods=[pc,pc_strong,varsort,r2sort,flop,xges]",
        NEW_PEERS,
        OTHER_BASELINES,
        *lines_of_figure(),
        "methods=[flop_strong,gies_strong] grid.edges=1000",
        f"{OURS} standardize=true grid.edges=1000",
        "methods=[xges,flop,pc_strong,varsort,r2sort] standardize=true grid.edges=1000",
        f"methods=[notears] {ONE_LONG_SEED} standardize=true grid.edges=1000",
    ],
    "normal_er": [
        OURS,
        f"methods=[pc,pc_strong,{QUICK}]",
        *AT_100_NODES,
        NEW_PEERS,
        OTHER_BASELINES,
        "methods=[fci_capped] time_limit=1500",
        "methods=[fci] time_limit=600 skip_after_timeout=false",
        *lines_of_figure(),
        "methods=[grasp] grid.nodes=100",
    ],
    "normal_bipartite": [
        OURS,
        f"methods=[pc,pc_strong,{QUICK}]",
        *AT_100_NODES,
        NEW_PEERS,
        OTHER_BASELINES,
        *lines_of_figure(),
    ],
    "normal_scale_free": [
        OURS,
        f"methods=[{QUICK}] time_limit=100",
        "methods=[pc_strong] time_limit=60",
        *AT_100_NODES,
        NEW_PEERS,
        OTHER_BASELINES,
        *lines_of_figure(),
    ],
    "extreme_bipartite": [
        OURS,
        "methods=[pc,pc_strong,xges,flop,varsort,r2sort]",
        NEW_PEERS,
        OTHER_BASELINES,
        *lines_of_figure(BOTH_NOTEARS),
    ],
    "departures": [NO_CAP],
    "categorical_er": [
        f"methods=[{GLIDES}] seeds=10",
        "methods=[glide_plus] grid.nodes=100 seeds=10",
        "methods=[glide_plus] grid.edges_per_node=3",
        "methods=[glide_plus] seeds=1",
        "methods=[pc_strong,gies]",
        "methods=[pc,gies_strong,miic] grid.nodes=100",
        "methods=[boss] grid.nodes=100 seeds=1 time_limit=900 skip_after_timeout=false",
        *lines_of_figure("pc,gies_strong"),
        CATEGORICAL_BASELINES,
    ],
    "bnlearn": [
        WITH_SITES,
        f"methods=[pc] seeds=10 {NO_CAP} grid.dataset=[{SMALL_NETWORKS}]",
        "methods=[gies,gies_strong] seeds=10 time_limit=900 skip_after_timeout=false",
        f"{FOR_CATEGORIES} grid.dataset=[{SMALL_NETWORKS}]",
        f"methods=[boss] grid.dataset=[{SMALL_NETWORKS}] seeds=1 skip_after_timeout=false",
        "methods=[boss] grid.dataset=water skip_after_timeout=false",
        f"methods=[pc_strong] {AS_LONG_AS_OURS} grid.dataset=[pathfinder,munin]",
        CATEGORICAL_BASELINES,
    ],
    "bnlearn_true_tables": [
        OURS,
        f"{FOR_CATEGORIES} grid.dataset=[{SMALL_NETWORKS}]",
        f"methods=[boss,miic] grid.dataset=[{SMALL_NETWORKS}]",
        f"methods=[grasp] grid.dataset=[{SMALL_NETWORKS}] {EVERY_NETWORK}",
        f"methods=[pc_strong,gies_strong] {AS_LONG_AS_OURS} grid.dataset=[pathfinder,munin]",
        CATEGORICAL_BASELINES,
    ],
    "robustness": [
        "methods=[glide,glide_plus,empty] seeds=10",
        "methods=[pc_strong,pc_ranks,flop_strong,flop_ranks,xges,xges_ranks,boss,boss_ranks,grasp,random]",
        f"methods=[cam,score] {CURVED_ROWS}",
        f"methods=[notears_mlp_capped] {CURVED_ROWS} seeds=1",
    ],
    "products": ["", "methods=[notears_mlp_capped] seeds=1"],
    "hidden_causes": ["grid.nodes=30", "grid.nodes=200 seeds=1"],
    "time_series": [""],
    "interventions": [
        "methods=[glide_sites,glide_summaries,glide_plus,glide_plus_sites,glide_plus_summaries,glide_plus_targets,empty]"
        " seeds=10",
        "methods=[gies_strong,gies_targets]",
        "methods=[cdnod] seeds=1 time_limit=40",
    ],
    "outside": [
        "methods=[glide,glide_plus,empty] seeds=10 time_limit=900",
        "methods=[glide,glide_plus,empty] grid.dataset=tuebingen",  # without `seeds`, all pairs run
        f"methods=[pc_strong,gies_strong,xges,flop_strong,lingam] grid.dataset=[{SMALL_OUTSIDE},win95pts] "
        "time_limit=120",
        f"methods=[boss,grasp] grid.dataset=[{SMALL_OUTSIDE},win95pts] {EVERY_NETWORK}",
        f"methods=[miic] grid.dataset=[{SMALL_OUTSIDE},win95pts,andes] {EVERY_NETWORK}",
        f"methods=[pc_strong,gies_strong] grid.dataset=andes {EVERY_NETWORK}",
        f"methods=[gies_strong] grid.dataset=munin1 {EVERY_NETWORK}",
        f"methods=[pc_strong,gies_strong,miic] {AS_LONG_AS_OURS} grid.dataset=[munin1,diabetes,pigs,link]",
    ],
    "scaling": [
        "methods=[glide,glide_plus]",
        f"methods=[glide,glide_plus] seeds=10 cases=[{{nodes:[100,300,1000,3000]}},{MANY_ROWS}]",
        f"methods=[flop] cases=[{{nodes:[100,300,1000]}},{MANY_ROWS}]",
    ],
    "sachs": [
        "peers=true",
        "methods=[notears_capped,notears_mlp_capped] seeds=1",
        WITH_SITES,
        "methods=[glide_plus_hidden] standardize=false",
    ],
    "sortability": ["", "methods=[glide,glide_oracle,glide_plus,empty] seeds=10"],
    **dict.fromkeys(
        ("ablation_m_gamma", "ablation_stages", "degeneracy", "plausible_sets", "assumptions", "basis_choice"),
        ["seeds=10"],
    ),
    "priors": [""],
    # Some steps rescue one table in ten, which five seeds would miss.
    "ablation_plus": [
        "seeds=5",
        """seeds=20 "tracks=['long Likert']" grid.mechanism=linear""",
        """seeds=20 "tracks=['large linear']" grid.edges=1000""",
    ],
}
# On public tables that are not bundled, by the names of their files. docs/real-data.md says where to get each.
_SYSTEMS = "chamber_lt,syntren_1,syntren_2,syntren_3,sangiovese,causrca_lathe"
_SERIES = "it_mom,it_storm,petshop_low,tennessee"
UNBUNDLED = [
    (
        _SYSTEMS,
        "experiment=own methods=[glide,glide_plus,glide_plus_hidden,pc_strong,xges,empty] seeds=1 time_limit=120",
    ),
    (_SERIES, "experiment=own methods=[glide_plus_lags,pcmci_plus,var_lingam,empty] seeds=1"),
    (
        "insurance,alarm,barley,linear100_binned",
        "experiment=own methods=[glide_oracle,glide,glide_plus,glide_plus_sites,empty]",
    ),
    ("sachs_all14", "experiment=sachs_published seeds=10"),
]
SWEEPS = [f"experiment={name} {sweep}" for name, sweeps in SWEEPS_OF.items() for sweep in sweeps]


def arguments_of(sweep: str) -> list[str]:
    """As a shard, a sweep writes no figures."""
    return ["budget=laptop", "threads=1", "shard=0/1", *shlex.split(sweep)]
