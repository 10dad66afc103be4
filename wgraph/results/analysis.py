"""An Analysis: everything that one run found, as values and as tables."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import asdict, astuple, dataclass, field, fields, replace
from functools import cached_property
from itertools import product
from typing import TYPE_CHECKING, Any

import numpy as np

from wgraph.core.fits.blockless import BlocklessFit
from wgraph.core.fits.fit import AnyFit, Fit, fitters_of, mixture_of, without_mechanisms
from wgraph.core.fits.predictive import Predictive, replicates
from wgraph.core.interfaces import Effort
from wgraph.core.models.prior import Prior
from wgraph.core.motifs.result import INDEX_COLUMNS, IndexResult, MotifResult
from wgraph.core.networks.network import Network
from wgraph.core.runtime.arrays import ArrayValue, Floats, frozen
from wgraph.core.runtime.defaults import DEFAULT_FITTERS, SHOWN_WEIGHTINGS
from wgraph.core.runtime.display import Displayed
from wgraph.core.runtime.errors import UsageError
from wgraph.core.runtime.version import __version__
from wgraph.results.associations import Association, associate
from wgraph.results.effects import Effect, effects_of
from wgraph.results.families import Family
from wgraph.results.graphs import Annotated, to_networkx
from wgraph.results.mechanisms import Mechanism, dispersion_of, edge_origins, mechanisms_of
from wgraph.results.positions import Map
from wgraph.results.sampling import Sampling, samplings_of

if TYPE_CHECKING:
    import networkx as nx
    import pandas as pd

    from wgraph.core.graphons.graphon import Graphon


@dataclass(frozen=True)
class Settings:
    """What was asked for, in canonical spelling. Plugins appear by label: `tempered:t=2`."""

    q_max: int | None  #: None if Q was to grow until the bound peaked
    seed: int
    prior: str
    effort: Effort
    fitters: tuple[str, ...]
    weightings: tuple[str, ...]
    estimators: tuple[str, ...]
    motifs: tuple[str, ...]


@dataclass(frozen=True)
class PluginRecord:
    """A plugin as it was used, which outlives the plugin's installation."""

    kind: str  #: fitter, weighting or estimator
    label: str  #: the name, with the options that were given
    name: str
    version: str | None  #: None if unknown, in which case the run is never reused
    origin: str  #: the distribution, file or Python module that supplied it
    options: Mapping[str, Any]  #: every option, defaults included; JSON values
    summary: str  #: the first paragraph of its docstring


@dataclass(frozen=True, eq=False, repr=False)
class Analysis(ArrayValue, Displayed):
    """The fits of one network, their weights under each weighting, and its motif results."""

    network: Network
    settings: Settings
    prior: Prior
    fits: tuple[Fit, ...]
    #: For each weighting's label, one weight per fit. They sum to 1 even beside `blockless_fits`,
    #: and a weighting that gives those all the weight is left out.
    fit_weights: Mapping[str, Floats]
    motif_results: tuple[MotifResult, ...]
    plugins: tuple[PluginRecord, ...]
    #: Time taken by `read`, `fit`, `weights` and `motifs`.
    seconds: Mapping[str, float] = field(default_factory=dict)
    #: Plain sentences on anything that calls for care.
    warnings: tuple[str, ...] = ()
    version: str = __version__
    #: Whether lack of memory ended the search over Q early. Such a run is never reused.
    short_of_memory: bool = False
    # By a plugin's kind and label, a digest of all that decided its output: see pipeline/reuse.py.
    _step_keys: Mapping[tuple[str, str], str] = field(default_factory=dict)
    #: The models of any fitters that have no blocks.
    blockless_fits: tuple[BlocklessFit, ...] = ()
    #: For each weighting that was shown those, their shares of the whole. `fits` have the rest.
    blockless_weights: Mapping[str, Floats] = field(default_factory=dict)
    #: The rows of `indices`.
    index_results: tuple[IndexResult, ...] = ()
    #: The rows of `families`.
    family_results: tuple[Family, ...] = ()

    def __post_init__(self) -> None:
        for name in ("fit_weights", "blockless_weights"):
            weights = {label: frozen(values) for label, values in getattr(self, name).items()}
            object.__setattr__(self, name, weights)

    def __repr__(self) -> str:
        if self._best_q() is None:
            return f"<Analysis of {self.network.name!r}: no blocks ({self.weighting()})>"
        best = self.best_fit()
        empty = f", {best.q - best.n_occupied} empty" if best.n_occupied < best.q else ""
        return (
            f"<Analysis of {self.network.name!r}: {len(self.fits)} fits, "
            f"most weight on Q = {best.q} ({self.weighting()}){empty}>"
        )

    def weighting(self, name: str | None = None) -> str:
        """A weighting's label here. Default: `ensemble`, `sampled`, `bma`, else the last."""
        labels = self._weightings
        if name is None:
            return next((label for label in SHOWN_WEIGHTINGS if label in labels), labels[-1])
        return _find_label("weighting", name, labels)

    def best_fit(self, weighting: str | None = None) -> Fit:
        """The fit with the most weight, among those that have blocks."""
        return self.fits[int(np.argmax(self._block_weights(weighting)))]

    def predictive(self, weighting: str | None = None) -> Predictive:
        """A weighting's average of the fitted models."""
        return mixture_of(*self._weighed(self.weighting(weighting)))

    def replicates(
        self, n: int, *, weighting: str | None = None, seed: int = 0
    ) -> Iterator[Network]:
        """So many networks from the posterior predictive, made one at a time.

        Each has this network's nodes, kind, attributes, covariates and unobserved dyads. It takes
        one draw of the blocks and of all the parameters, and then draws the edges anew.
        """
        return replicates(self.predictive(weighting), self.network, n, seed)

    @property
    def _weightings(self) -> list[str]:
        return list(self.settings.weightings if self.blockless_fits else self.fit_weights)

    def _weighed(self, label: str) -> tuple[tuple[AnyFit, ...], Floats]:
        """All the fits, and the share of the whole that each has."""
        others = self.blockless_weights.get(label, np.zeros(len(self.blockless_fits)))
        own = self.fit_weights.get(label, np.zeros(len(self.fits))) * max(1 - others.sum(), 0.0)
        return (*self.fits, *self.blockless_fits), np.append(own, others)

    def _fitters_under(self, label: str) -> list[str]:
        weighed = zip(*self._weighed(label), strict=True)
        return list(dict.fromkeys(fit.fitter for fit, weight in weighed if weight > 0))

    def _block_weights(self, weighting: str | None) -> Floats:
        if (label := self.weighting(weighting)) not in self.fit_weights:
            fitters = ", ".join(fit.fitter for fit in self.blockless_fits)
            remedy = f"Add --fitter {DEFAULT_FITTERS[0]} to the run"
            remedy = "Choose another --weighting" if self.fit_weights else remedy
            raise UsageError(
                f"this needs blocks, and {label} gives all its weight to {fitters}, which has "
                f"none. {remedy}."
            )
        return without_mechanisms(self.fits, self.fit_weights[label])

    def _sampling_under(self, weighting: str | None = None) -> Sampling | None:
        """None unless this weighting's heaviest fit is a sampler's."""
        has_blocks = self._best_q(weighting) is not None
        return self._samplings.get(self.best_fit(weighting).fitter) if has_blocks else None

    @cached_property
    def _samplings(self) -> dict[str, Sampling]:
        return {each.fitter: each for each in samplings_of((*self.fits, *self.blockless_fits))}

    def _samplings_under(self, weighting: str | None = None) -> list[Sampling]:
        """Of every sampler that has weight."""
        fitters = self._fitters_under(self.weighting(weighting))
        return [self._samplings[fitter] for fitter in fitters if fitter in self._samplings]

    def _main_sampling(self, weighting: str | None = None) -> Sampling | None:
        """That of the blocks that are shown, or of a model without blocks if none are."""
        if self._best_q(weighting) is not None:
            return self._sampling_under(weighting)
        return next(iter(self._samplings_under(weighting)), None)

    @property
    def _mechanism_sampling(self) -> Sampling | None:
        return next(filter(mechanisms_of, (self.sampling, *self._samplings.values())), None)

    def _best_q(self, weighting: str | None = None) -> int | None:
        return self.best_fit(weighting).q if self.weighting(weighting) in self.fit_weights else None

    def fit(self, q: int, fitter: str | None = None) -> Fit:
        """The fit with `q` blocks: that of `fitter`, else the one with the highest bound."""
        label = fitter and _find_label(
            "fitter", fitter, fitters_of(self.fits + self.blockless_fits)
        )
        found = [fit for fit in self.fits if fit.q == q and label in (None, fit.fitter)]
        if not found:
            have = sorted({fit.q for fit in self.fits if label in (None, fit.fitter)})
            if not have:
                raise UsageError(f"no fit has Q = {q}: {label or 'this run'} has no blocks")
            gapless = len(have) == have[-1] - have[0] + 1
            choice = f"runs from {have[0]} to {have[-1]}" if gapless else f"is one of {have}"
            raise UsageError(f"no fit has Q = {q}: Q {choice}")
        return max(found, key=lambda fit: fit.elbo)

    def graphon(
        self, weighting: str | None = None, *, q: int | None = None, fitter: str | None = None
    ) -> Graphon:
        """The graphon's posterior: averaged under a weighting, or that of the fit with this Q."""
        from wgraph.core.graphons.sampled_graphon import graphon_of

        if q is None and fitter is None:
            return graphon_of(self.network, self.fits, self._block_weights(weighting))
        if q is None or weighting is not None:
            raise UsageError("give either a weighting, or a Q with an optional fitter")
        return graphon_of(self.network, [self.fit(q, fitter)], [1.0])

    @property
    def weights(self) -> pd.DataFrame:
        """A row per fit: fitter, q, elbo, converged, and a column per weighting."""
        import pandas as pd

        rows = [{**row, **row["weights"]} for row in self._fit_rows()]
        return pd.DataFrame(rows, columns=["fitter", "q", "elbo", "converged", *self.fit_weights])

    @property
    def sampling(self) -> Sampling | None:
        """The posterior of Q, and how well the chains mixed. None if the run holds no draws.

        Of several samplers, it is the one whose blocks are shown.
        """
        return self._sampling_under() or next(iter(self._samplings.values()), None)

    def to_arviz(self) -> Any:
        """The sampler's traces as ArviZ's data, by chain and draw. It needs the extra `arviz`."""
        if (sampling := self.sampling) is None:
            raise UsageError("this run has no draws: use the weighting 'sampled'")
        return sampling.to_arviz()

    @property
    def motifs(self) -> pd.DataFrame:
        """A row per motif, weighting and estimator. An undefined number is missing."""
        from wgraph.results.motif_tables import motif_table

        return motif_table(self.motif_results)

    @property
    def indices(self) -> pd.DataFrame:
        """Like `motifs`, for a two-mode network's `nodf` and `modularity`, named by `statistic`."""
        import pandas as pd

        kinds = dict.fromkeys(INDEX_COLUMNS[3:-1], float)
        rows = [result.row() for result in self.index_results]
        return pd.DataFrame(rows, columns=list(INDEX_COLUMNS)).astype(kinds)

    @property
    def motif_excess(self) -> pd.DataFrame:
        """Where surprising counts arise: a row per motif, test, and node or pair of blocks.

        `observed` and `expected` are the place's share of the copies, `excess` their difference,
        and `share` its part of the motif's whole excess, or of the listed places' if that is
        larger. Blocks are numbered as in `blocks()`.
        """
        from wgraph.results.motif_tables import excess_table

        return excess_table(self.motif_results)

    def blocks(self, weighting: str | None = None) -> pd.DataFrame:
        """A row per node: its likeliest block in the fit with most weight, and that probability.

        With draws, that fit is their consensus, and the probability is the share of draws that
        agree. Numbers run from 0 to Q − 1, and a block that is no node's likeliest has no row.
        """
        import pandas as pd

        fit = self.best_fit(weighting)
        return pd.DataFrame(
            {
                "node": self.network.node_names,
                "block": fit.labels,
                "probability": fit.memberships.max(axis=1),
                "degree": self.network.degrees,
            }
        )

    def node_blocks(self, weighting: str | None = None) -> dict[Hashable, int]:
        """Each node's block, keyed by the objects that were given: integers, tuples or names."""
        labels = self.best_fit(weighting).labels.tolist()
        return dict(zip(self.network.nodes, labels, strict=True))

    def to_networkx(self, weighting: str | None = None) -> nx.Graph:
        """The network under its own nodes, each with `block`, `probability` and its attributes.

        A count is the edge's `weight`, and a two-mode network's side is `bipartite`. An edge's
        `closure` and `reciprocity` are the probabilities that those mechanisms made it. If the run
        has `positions`, nodes have `x`, `y` and `position_sd`, and need no blocks.
        """
        return to_networkx(self._annotated(self._shown_fit(weighting)))

    def _annotated(self, fit: Fit | None) -> Annotated:
        origins = edge_origins(self.fits, self._mechanism_sampling)
        return Annotated(self.network, fit, origins, self._map if self._maps else None)

    def _shown_fit(self, weighting: str | None) -> Fit | None:
        """Like `best_fit`, but None in a run that has no blocks at all."""
        self.weighting(weighting)
        return self.best_fit(weighting) if self.fit_weights else None

    @property
    def positions(self) -> pd.DataFrame:
        """A row per node: its place `x`, `y` on the map of a distance model, and its `sd` there.

        Draws are aligned and averaged, and the map is their first two principal axes. The others
        follow as `axis_3` and so on. One unit of distance lowers the log odds of an edge by 1.
        """
        import pandas as pd

        found = self._map
        others = {f"axis_{k}": values for k, values in enumerate(found.means.T[2:], 3)}
        return pd.DataFrame({"node": self.network.node_names, **found.columns, **others})

    @cached_property
    def _maps(self) -> dict[int, Map]:
        """By the place of their fits among `blockless_fits`."""
        draws = ((k, fit.fitter, fit.positions) for k, fit in enumerate(self.blockless_fits))
        return {k: Map.of(fitter, own) for k, fitter, own in draws if own is not None}

    @property
    def _map(self) -> Map:
        if not self._maps:
            raise UsageError(
                "this run has no positions: use --fitter distance, or --weighting ensemble"
            )
        return next(iter(self._maps.values()))

    @property
    def families(self) -> pd.DataFrame:
        """A row per family of models that `ensemble` weighed, with the `fitter` that stood for it.

        `low` and `high` bound the 95% interval of its `weight`, and `probability` is that of its
        having the most. `log_loss` is that of the family alone, in nats per held-out dyad.
        """
        return _table(Family, self.family_results)

    @property
    def associations(self) -> pd.DataFrame:
        """A row per attribute and weighting: how far the attribute agrees with the blocks.

        `association` is 1 for full agreement and about 0 for chance, and `p_value` comes from
        permuting the nodes. Both are missing for an attribute that cannot agree or disagree.
        """
        return _table(Association, self._associations, association=float, p_value=float)

    @cached_property
    def _associations(self) -> list[Association]:
        network, seed = self.network, self.settings.seed
        found, by_fit = [], dict[tuple[str, int], Association]()
        for attribute, label in product(network.node_attributes, self.fit_weights):
            fit = self.best_fit(label)
            if (key := (attribute.name, id(fit))) not in by_fit:
                by_fit[key] = associate(network, attribute, fit.labels, label, seed)
            found.append(replace(by_fit[key], weighting=label))
        return found

    @property
    def effects(self) -> pd.DataFrame:
        """A row per covariate: what a unit of it adds to the log of a pair's rate.

        In a run of the distance model alone, and without counts, it adds to the log odds.

        `low` and `high` bound the central 95% interval. `kind` is same, difference or dyad, or
        for a node's own value sender, receiver, activity or offset. A node's category has a row for
        each `level` but its `reference`.
        `sampling.summaries` has each effect's R-hat and Monte Carlo error.
        """
        return _table(Effect, effects_of(self.network, self.sampling))

    @property
    def mechanisms(self) -> pd.DataFrame:
        """A row per mechanism: the `share` of the edges that it made, with its 95% interval from
        `low` to `high`, and the `probability` that it is present.
        """
        return _table(Mechanism, mechanisms_of(self._mechanism_sampling))

    @property
    def residual_structure(self) -> float | None:
        """The probability that blocks remain, given any covariates. None without draws."""
        chances = self.sampling.q_posterior if self.sampling else {}
        return 1 - chances.get(self.network.fewest_blocks, 0.0) if chances else None

    def to_dict(self) -> dict[str, Any]:
        """The object that `wgraph run --json` prints, less the run's id."""
        network, sampling = self.network, self.sampling
        best = {label: self.best_fit(label) for label in self.fit_weights}
        return {
            "network": {
                "name": network.name,
                "nodes": network.n_nodes,
                "edges": network.n_edges,
                "unobserved": network.n_unobserved,
                "kind": list(network.kind),
                "cleaning": dict(sorted(network.provenance.cleaning.items())),
            },
            "settings": asdict(self.settings),
            "fits": self._fit_rows(),
            "motifs": [
                {**asdict(result), "excess": [asdict(place) for place in result.excess]}
                for result in self.motif_results
            ],
            "indices": [result.row() for result in self.index_results],
            "seconds": dict(self.seconds),
            "warnings": list(self.warnings),
            "version": self.version,
            "block_sizes": {
                label: np.bincount(fit.labels, minlength=fit.q).tolist()
                for label, fit in best.items()
            },
            "sampling": sampling and sampling.to_dict(),
            "associations": list(map(asdict, self._associations)),
            "effects": list(map(asdict, effects_of(network, sampling))),
            "mechanisms": list(map(asdict, mechanisms_of(self._mechanism_sampling))),
            "dispersion": (spread := dispersion_of(sampling)) and asdict(spread),
            "residual_structure": self.residual_structure,
            "blockless_fits": [
                {
                    "fitter": fit.fitter,
                    "model": fit.model,
                    "weights": {x: float(w[index]) for x, w in self.blockless_weights.items()},
                    "sampling": (own := self._samplings.get(fit.fitter)) and own.to_dict(),
                }
                for index, fit in enumerate(self.blockless_fits)
            ],
            "families": list(map(asdict, self.family_results)),
        }

    def _fit_rows(self) -> list[dict[str, Any]]:
        return [
            {
                "fitter": fit.fitter,
                "q": fit.q,
                "elbo": fit.elbo,
                "converged": fit.converged,
                "weights": {label: float(w[index]) for label, w in self.fit_weights.items()},
            }
            for index, fit in enumerate(self.fits)
        ]


def _table(record: type, rows: Sequence[Any], **types: type) -> pd.DataFrame:
    import pandas as pd

    names = [column.name for column in fields(record)]
    return pd.DataFrame(list(map(astuple, rows)), columns=names).astype(types)


def _find_label(kind: str, name: str, labels: list[str]) -> str:
    """`name` itself, or the only label that is `name` with options."""
    found = [name] if name in labels else [x for x in labels if x.partition(":")[0] == name]
    if len(found) != 1:
        raise UsageError(f"no single {kind} is called {name!r}: this run has {', '.join(labels)}")
    return found[0]
