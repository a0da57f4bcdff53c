"""Runs the tests of SciPy, statsmodels, pingouin and MNE on the data in a JSON file, and prints their results."""
import json
import sys

import mne
import numpy as np
import pandas as pd
import pingouin as pg
from mne.stats.cluster_level import _find_clusters
from scipy import optimize, sparse, stats
from statsmodels.stats.anova import AnovaRM
from statsmodels.stats.multitest import multipletests

mne.set_log_level("ERROR")
data = json.load(open(sys.argv[1]))


def noncentralities(t, df):
    return [optimize.brentq(lambda nc: stats.nct.cdf(t, df, nc) - level, t - 9, t + 9) for level in (0.975, 0.025)]


def paired(differences):
    test = stats.ttest_1samp(differences, 0)
    rank = stats.wilcoxon(differences)
    effect = np.array([test.statistic, *noncentralities(test.statistic, test.df)]) / np.sqrt(len(differences))
    return {
        "t": [test.statistic, test.df, test.pvalue, *test.confidence_interval(), *effect],
        "rank": [rank.pvalue, pg.wilcoxon(differences, np.zeros(len(differences)))["RBC"].iloc[0]],
    }


def independent(first, second):
    test = stats.ttest_ind(second, first, equal_var=False)
    rank = stats.mannwhitneyu(second, first)
    d = (np.mean(second) - np.mean(first)) / np.sqrt((np.var(first, ddof=1) + np.var(second, ddof=1)) / 2)
    effect = np.array([test.statistic, *noncentralities(test.statistic, test.df)]) * d / test.statistic
    return {
        "t": [test.statistic, test.df, test.pvalue, *test.confidence_interval(), *effect],
        "rank": [rank.statistic, rank.pvalue, pg.mwu(second, first)["RBC"].iloc[0]],
    }


def long_table(groups):
    rows = [(g, f"{g}-{u}", c, v) for g, units in enumerate(groups) for u, unit in enumerate(units) for c, v in enumerate(unit)]
    return pd.DataFrame(rows, columns=["group", "unit", "cell", "value"])


def anovas():
    one_way = stats.f_oneway(*[[unit[0] for unit in units] for units in data["unequal"]])
    table = long_table(data["equal"])
    repeated = pg.rm_anova(table, dv="value", within="cell", subject="unit", correction=True, effsize="np2").iloc[0]
    mixed = pg.mixed_anova(table, dv="value", within="cell", between="group", subject="unit")
    crossed = AnovaRM(table.assign(a=table.cell // 2, b=table.cell % 2), "value", "unit", ["a", "b"]).fit()
    f, df, error_df = repeated["F"], repeated["ddof1"] * repeated["eps"], repeated["ddof2"] * repeated["eps"]
    limits = [optimize.brentq(lambda nc: stats.ncf.cdf(f, df, error_df, nc) - level, 1e-9, 1e3) for level in (0.975, 0.025)]
    return {
        "oneWay": list(one_way),
        "repeated": [f, repeated["eps"], repeated["p_GG_corr"], repeated["np2"], *[nc / (nc + error_df) for nc in limits]],
        "mixed": list(mixed["F"]),
        "crossed": list(crossed.anova_table["F Value"]),
    }


def correlations(people):
    table = pd.DataFrame([(p, x, y) for p, own in enumerate(people) for x, y in zip(own["x"], own["y"])], columns=list("pxy"))
    pooled = pg.rm_corr(table, x="x", y="y", subject="p").iloc[0]
    first = stats.pearsonr(people[0]["x"], people[0]["y"])
    z = [np.arctanh(stats.pearsonr(own["x"], own["y"])[0]) for own in people]
    within = stats.ttest_1samp(z, 0)
    return {
        "pearson": [*first, *first.confidence_interval()],
        "pooled": [pooled["r"], pooled["dof"], pooled["pval"]],
        "within": [np.tanh(np.mean(z)), within.pvalue, *np.tanh(within.confidence_interval())],
    }


def clusters():
    grid = data["grid"]
    count = len(grid["neighbours"])
    near = sparse.coo_matrix([[int(b in grid["neighbours"][a]) for b in range(count)] for a in range(count)])
    adjacency = mne.stats.combine_adjacency(near, grid["frequencyCount"], grid["timeCount"])
    first, second = (np.array(units) for units in data["maps"])
    common = dict(adjacency=adjacency, tail=0, out_type="indices", seed=1)
    paired = mne.stats.permutation_cluster_1samp_test(second, stats.t.ppf(0.975, len(second) - 1), n_permutations=10_000, **common)
    threshold = stats.t.ppf(0.975, len(first) + len(second) - 2)
    t, found, _, _ = mne.stats.permutation_cluster_test([second, first], threshold, n_permutations=2, stat_fun=mne.stats.ttest_ind_no_p, **common)
    # For two groups, MNE's own null keeps only the largest positive cluster. A two-sided test needs both signs.
    rng = np.random.default_rng(1)
    shuffled = (np.split(rng.permutation(np.vstack([second, first])), [len(second)]) for _ in range(1000))
    masses = (_find_clusters(mne.stats.ttest_ind_no_p(*groups), threshold, 0, adjacency)[1] for groups in shuffled)
    largest = np.array([np.abs(each).max(initial=0) for each in masses])
    return [
        {"t": t, "clusters": sorted(({"points": np.sort(at[0]), "p": p} for at, p in zip(found, ps)), key=lambda c: -abs(t[c["points"]].sum()))}
        for t, found, ps in (paired[:3], (t, found, [np.mean(largest >= abs(t[at].sum())) for at in found]))
    ]


def morlet(signals, rateHz, wavelets, centres):
    freqs, cycles = (np.array([wavelet[key] for wavelet in wavelets]) for key in ("frequencyHz", "cycleCount"))
    return mne.time_frequency.tfr_array_morlet(np.array([signals]), rateHz, freqs, cycles, zero_mean=True, output="power")[0][..., centres]


print(json.dumps({
    "normal": stats.norm.sf(data["normal"]),
    "fisher": [stats.f.sf(*each) for each in data["fisher"]],
    "noncentralT": [stats.nct.cdf(*each) for each in data["noncentralT"]],
    "noncentralF": [stats.ncf.cdf(*each) for each in data["noncentralF"]],
    "paired": [paired(each) for each in data["paired"]],
    "independent": [independent(*each) for each in data["independent"]],
    "anova": anovas(),
    "correlation": correlations(data["people"]),
    "corrections": [multipletests(data["pValues"], method=method)[1] for method in ("holm", "fdr_bh")],
    "clusters": clusters(),
    "morlet": morlet(**data["morlet"]),
}, default=lambda value: value.tolist()))
