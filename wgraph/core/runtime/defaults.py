"""What a run does when it is not told otherwise. Light enough for `--help` to import."""

DEFAULT_FITTERS = ("vbem",)
DEFAULT_WEIGHTINGS = ("map", "bma")
DEFAULT_ESTIMATORS = ("posterior", "conditional")
#: Covariates, mechanisms and overdispersion are in this weighting's model, so they bring it.
SAMPLED_WEIGHTING = "sampled"
#: Each is an option of that weighting's fitter. An edge's origin is its place here, from 1.
MECHANISMS = ("closure", "reciprocity")
#: A fitter that has no blocks brings this weighting.
BLOCKLESS_WEIGHTING = "stacking"
#: Summaries and pictures show the first of these that the run has.
SHOWN_WEIGHTINGS = ("ensemble", "sampled", "bma")
#: The verdict on motifs comes from the first of these that the run has, else its sharpest test.
TRUSTED_ESTIMATORS = ("calibrated", "conditional")
#: The prior moves these estimators' expected counts, so their surprises are checked against it.
ESTIMATORS_WITH_PRIOR = ("posterior", "conditional", "predictive", "point")
#: Whose work a report credits, for the built-in fitters, weightings and options that the run used.
CREDITS = {
    "vbem": "The variational fits are those of Latouche and Robin (2016), with a wider search.",
    "bma": "The weighting bma and its graphon are the method of Latouche and Robin (2016).",
    "sampler": (
        "The draws are from a block model with optional degree correction (Karrer and Newman "
        "2011), by Markov chain Monte Carlo with collapsed and merge-split moves (Neal 2000; Jain "
        "and Neal 2004). Convergence is judged as by Vehtari and others (2021)."
    ),
    "distance": (
        "The latent distance model is that of Hoff, Raftery and Handcock (2002), with activities "
        "as in Krivitsky and others (2009), sampled by Hamiltonian Monte Carlo (Neal 2011)."
    ),
    "ensemble": "Families of models are stacked as by Yao, Vehtari, Simpson and Gelman (2018).",
    "closure=true": "Closure is modelled after Peixoto (2022).",
    "overdispersed=true": "Negative binomial counts are sampled as by Zhou and Carin (2015).",
}
#: Without `q_max`, the range of Q is extended through these ends until the bound has peaked.
Q_STAGES = (10, 20, 32, 50)
#: Without `q_max`, the most blocks that a fitter may visit if it samples their number.
MOST_SAMPLED_BLOCKS = 200
