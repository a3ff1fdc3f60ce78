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
GLIDE_PLUS = {f"glide_plus{form}" for form in ("", "_hidden", "_lags", "_sites", "_summaries", "_targets")}
OURS = GLIDE_PLUS | {f"glide{form}" for form in ("", "_literal", "_oracle", "_sites", "_summaries")}
GLIDE_PLUS |= {"glide_plus_empty_start", "glide_plus_units", "glide_plus_waves"}
OURS |= GLIDE_PLUS | {"glide_true_blankets", "glide_keep_spouses", "glide_single_shift", "glide_random_subsets"}
OURS |= {"glide_oracle_random_subsets", "glide_equation2", "glide_oracle_equation2"}
CONTROLS = {"empty", "random"}


def is_ours(method: str) -> bool:
    return method in OURS


def is_baseline(method: str) -> bool:
    return method in PAPERS_BASELINES | PEERS


def is_users(method: str) -> bool:
    return not (is_ours(method) or is_baseline(method) or method in CONTROLS)
