"""Which methods are ours, the paper's baselines, peers that the paper lacks, or controls. Any other is the user's."""

PAPERS_BASELINES = {"pc", "gies", "fci", "fci_capped", "das", "score", "varsort", "r2sort"}
PAPERS_BASELINES |= {
    "notears",
    "notears_capped",
    "notears_mlp",
    "notears_mlp_capped",
    "score_published",
    "das_published",
}
PEERS = {"pc_strong", "fci_strong", "gies_strong", "gies_targets", "flop", "flop_strong", "xges", "boss", "grasp"}
PEERS |= {"gfci", "pcmci_plus", "pcmci_plus_ranks", "var_lingam", "var_lingam_ranks"}
PEERS |= {"cam", "miic", "dagma", "lingam", "cdnod", "flop_ranks", "xges_ranks", "boss_ranks", "pc_ranks", "random"}
CONTROLS = {"empty", "random"}


def is_ours(method: str) -> bool:
    return method.startswith("glide")


def is_baseline(method: str) -> bool:
    return method in PAPERS_BASELINES | PEERS


def is_users(method: str) -> bool:
    return not (is_ours(method) or is_baseline(method) or method in CONTROLS)
