"""Learning a score that can follow curved boundaries.

Logistic regression, plain and quadratic, boosted trees and a small network are each fitted to folds of the
rows. They are blended by how well they did on the rows left out, so whichever suits the data leads.
"""

import warnings
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from screener_core.model.lane.items import HARMLESS, Observed
from screener_core.model.lane.laws import special
from screener_core.model.lane.sensors import Sensor
from screener_core.model.population import Floats
from screener_core.policy.scores.learned import Feature, Forest, Layer, Learned, Network, features_of
from screener_core.studies.progress import Progress
from screener_core.studies.regions.grids import pooled_weights

Marks = NDArray[np.bool_]
Member = Callable[[Floats, Marks, Floats, int], Learned]

_MOST_OF_A_CLASS = 40_000
_MOST_CURVED = 16
_PLENTY = 20_000
"""With more rows than this, one fold is enough, and a network is trained in batches."""


def learned_score(sensors: Sequence[Sensor], rows: Observed, seed: int, progress: Progress) -> Learned:
    """The rows must have every reading, and both classes. Stopped, it blends what it has."""
    from sklearn.exceptions import ConvergenceWarning
    from threadpoolctl import threadpool_limits

    random = np.random.default_rng([seed, 4])
    rows = _thinned(rows, random)
    threat = rows.classes != HARMLESS
    features = tuple(one for sensor in sensors for one in _features(sensor, rows.columns[sensor.id], threat))
    inputs, weights = features_of(features, rows.columns), _weights(rows, threat)
    curved = _most_telling(features, inputs, threat)
    members: list[Member] = [_logistic, _boosting, partial(_quadratic, curved), _network]
    # A second thread gains little on so few rows, and loses much when the other core is busy.
    with threadpool_limits(1), warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)
        score = _blended(members, inputs, threat, weights, random, progress)
    odds = np.log(weights[threat].sum() / weights[~threat].sum())
    return replace(score, features=features, offset=float(score.offset - odds))


def trial_scores(sensors: Sequence[Sensor], rows: Observed) -> Floats:
    """A quicker and rougher score of each row, learned from the others. The rows must be shuffled."""
    from sklearn.exceptions import ConvergenceWarning
    from threadpoolctl import threadpool_limits

    threat, folds, scores = rows.classes != HARMLESS, np.arange(len(rows)) % 3, np.zeros(len(rows))
    features = [one for sensor in sensors for one in _features(sensor, rows.columns[sensor.id], threat)]
    inputs = features_of(features, rows.columns)
    with threadpool_limits(1), warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)
        for seen in (folds != fold for fold in range(3)):
            for member in _logistic, _boosting:
                score = member(inputs[seen], threat[seen], np.ones(seen.sum()), 0)
                scores[~seen] += score.of_features(inputs[~seen])
    return scores


def _thinned(rows: Observed, random: np.random.Generator) -> Observed:
    """Shuffled, with the harmless rows first."""
    parts = [np.flatnonzero(rows.classes == kind) for kind in range(len(rows.counts))]
    return rows.keep(np.concatenate([random.permutation(part)[:_MOST_OF_A_CLASS] for part in parts]))


def _weights(rows: Observed, threat: Marks) -> Floats:
    """Kinds of threat count by their true shares. The rarer class counts for more, but not for half."""
    weights = np.maximum(pooled_weights(rows), 1e-12)
    for part in threat, ~threat:
        weights[part] *= np.sqrt(part.sum()) / weights[part].sum()
    return np.asarray(weights / weights.mean())


def _features(sensor: Sensor, readings: Floats, threat: Marks) -> list[Feature]:
    """A label becomes a yes or no. A number is kept on its own scale, and also put on that of its rank."""
    if sensor.answers:
        common = [
            int(label)
            for label, count in zip(*np.unique(readings, return_counts=True), strict=True)
            if count > 2
        ]
        return [Feature(sensor.id, (at - 1.0, at + 0.0, at + 1.0), (0.0, 1.0, 0.0)) for at in common or [0]]
    shares = special().ndtr(np.linspace(-3.7, 3.7, 38))
    both = np.sort(np.concatenate([np.quantile(readings[part], shares) for part in (threat, ~threat)]))
    knots = np.unique([readings.min(), *both, readings.max()])
    if len(np.unique(readings)) <= 2:
        return [Feature(sensor.id, _plain(knots), _plain(np.linspace(0, 1, len(knots))))]
    ranks = np.mean([_ranks(readings[part], knots) for part in (threat, ~threat)], axis=0)
    low, middle, high = np.interp([0.05, 0.5, 0.95], ranks, knots)
    straight = (knots - middle) / ((high - low) / 3.3 or np.ptp(knots))
    scales = 6 * np.arcsinh(straight / 6), special().ndtri(ranks)
    return [Feature(sensor.id, _plain(knots), _plain(values)) for values in scales]


def _most_telling(features: Sequence[Feature], inputs: Floats, threat: Marks) -> list[int]:
    """The ranks of the sensors whose classes differ most, since there is a product for every pair."""
    ranks = [
        at
        for at in range(1, len(features))
        if features[at].knots == features[at - 1].knots and features[at].sensor == features[at - 1].sensor
    ]
    apart = [
        np.abs(measure(inputs[threat], axis=0) - measure(inputs[~threat], axis=0))
        for measure in (np.mean, np.std)
    ]
    return sorted(ranks, key=lambda at: -apart[0][at] - apart[1][at])[:_MOST_CURVED]


def _ranks(readings: Floats, knots: Floats) -> Floats:
    ordered = np.sort(readings)
    return (ordered.searchsorted(knots) + ordered.searchsorted(knots, "right") + 1) / (2 * len(ordered) + 2)


def _plain(numbers: Floats) -> tuple[float, ...]:
    return tuple(numbers.tolist())


def _short(numbers: Floats) -> tuple[float, ...]:
    """Keeps the policy's file small. The cut is set afterwards, on the score as it is stored."""
    return _plain(np.round(numbers, 6))


def _layer(weights: Floats, biases: Floats) -> Layer:
    return Layer(tuple(map(_short, weights.astype(np.float64))), _short(biases.astype(np.float64)))


def _logistic(inputs: Floats, threat: Marks, weights: Floats, seed: int) -> Learned:
    from sklearn.linear_model import LogisticRegression

    model = LogisticRegression(C=1.0, max_iter=200).fit(inputs, threat, weights)
    return Learned((), (Network((_layer(model.coef_.T, model.intercept_),)),))


def _quadratic(curved: list[int], inputs: Floats, threat: Marks, weights: Floats, seed: int) -> Learned:
    """Logistic regression with the squares and products of the `curved` inputs."""
    from sklearn.linear_model import LogisticRegression

    first, second = (np.array(curved, np.intp)[one] for one in np.triu_indices(len(curved)))
    terms = np.hstack([inputs, inputs[:, first] * inputs[:, second] * np.where(first == second, 0.5, 0.25)])
    # Most products say nothing, and with few rows they are best left out altogether.
    sparse = {
        "l1_ratio": 1,
        "solver": "liblinear",
        "tol": 0.01,
        "intercept_scaling": 10,
        "random_state": seed,
    }
    model = LogisticRegression(C=0.5, **({} if len(inputs) > _PLENTY else sparse)).fit(terms, threat, weights)
    straight, products = np.split(model.coef_[0], [inputs.shape[1]])
    form = np.zeros((inputs.shape[1],) * 2)
    form[first, second] = products * np.where(first == second, 0.5, 0.25)
    sizes, directions = np.linalg.eigh((form + form.T) / 2)
    squared = _layer(directions, np.zeros(len(sizes))), _layer(sizes[:, None], np.zeros(1))
    return Learned((), (Network((_layer(straight[:, None], model.intercept_),)), Network(squared, True)))


def _network(inputs: Floats, threat: Marks, weights: Floats, seed: int) -> Learned:
    from sklearn.neural_network import MLPClassifier

    if len(inputs) > _PLENTY:
        model = MLPClassifier((48, 24), alpha=0.01, batch_size=512, learning_rate_init=0.004, max_iter=16)
    else:
        model = MLPClassifier((24,), solver="lbfgs", alpha=4.0, max_iter=120)
    model.set_params(random_state=seed).fit(inputs.astype(np.float32), threat, weights.astype(np.float32))
    return Learned((), (Network(tuple(map(_layer, model.coefs_, model.intercepts_))),))


def _boosting(inputs: Floats, threat: Marks, weights: Floats, seed: int) -> Learned:
    from sklearn.ensemble import HistGradientBoostingClassifier

    plenty = len(inputs) > _PLENTY
    model = HistGradientBoostingClassifier(
        max_iter=150 if plenty else 70,
        max_depth=6 if plenty else 5,
        max_leaf_nodes=31 if plenty else 12,
        min_samples_leaf=20 if plenty else 6,
        l2_regularization=1.0,
        max_features=0.7 if plenty else 1.0,
        early_stopping=False,
        random_state=seed,
    )
    # Weights would make its binning slow, so the rarer class is repeated instead.
    repeats = np.maximum(np.rint(weights / weights.min()), 1).astype(int).clip(max=20)
    model.fit(np.repeat(inputs, repeats, axis=0), np.repeat(threat, repeats))
    return boosted_trees(model)


def boosted_trees(model: Any) -> Learned:
    """scikit-learn has no public way to its trees, so a test holds this to its own scores."""
    trees = [Learned((), forest=_tree(one.nodes)) for (one,) in model._predictors]
    return _sum(trees, np.ones(len(trees)), float(model._baseline_prediction.item()))


def _tree(nodes: NDArray[Any]) -> Forest:
    """Level by level, so that a node's two branches lie side by side."""
    order, lower = [0], []
    for at in order:
        lower.append(0 if nodes["is_leaf"][at] else len(order))
        order += [] if nodes["is_leaf"][at] else [int(nodes["left"][at]), int(nodes["right"][at])]
    nodes = nodes[order]
    features = np.where(nodes["is_leaf"], -1, nodes["feature_idx"].astype(int))
    values = np.where(nodes["is_leaf"], nodes["value"], nodes["num_threshold"])
    return Forest((0,), tuple(features.tolist()), _plain(values), tuple(lower), int(nodes["depth"].max()))


def _sum(scores: Sequence[Learned], shares: Floats, offset: float) -> Learned:
    used = [(score, float(share)) for score, share in zip(scores, shares, strict=True) if share > 1e-3]
    networks = tuple(_scaled(network, share) for score, share in used for network in score.networks)
    forest = _joined([(score.forest, share) for score, share in used])
    return Learned((), networks, forest, offset + sum(share * score.offset for score, share in used))


def _scaled(network: Network, share: float) -> Network:
    weights, biases = network.layers[-1].arrays
    return replace(network, layers=(*network.layers[:-1], _layer(weights * share, biases * share)))


def _joined(forests: Sequence[tuple[Forest, float]]) -> Forest:
    roots, features, values, lower = list[int](), list[int](), list[float](), list[int]()
    for forest, share in forests:
        leaf, start = np.array(forest.features) < 0, len(features)
        roots += [start + root for root in forest.roots]
        features += forest.features
        values += np.where(leaf, np.round(np.array(forest.values) * share, 6), forest.values).tolist()
        lower += np.where(leaf, 0, np.array(forest.lower, int) + start).tolist()
    depth = max((forest.depth for forest, _ in forests), default=0)
    return Forest(tuple(roots), tuple(features), tuple(values), tuple(lower), depth)


def _blended(
    members: Sequence[Member],
    inputs: Floats,
    threat: Marks,
    weights: Floats,
    random: np.random.Generator,
    progress: Progress,
) -> Learned:
    fewest = min(threat.sum(), (~threat).sum())
    if fewest < 20:
        return _logistic(inputs, threat, weights, 0)
    count = 1 if len(inputs) > 2 * _PLENTY else 4
    folds = np.arange(len(inputs)) % (8 if count == 1 else count)
    fitted, guesses, tested = list[Learned](), list[Floats](), folds < count
    for done, member in enumerate(members):
        scores, guess = [], np.zeros(len(inputs))
        for fold in range(count):
            if done and progress.should_stop:
                break
            progress.report((done + fold / count) / len(members), "Learning the score")
            seen = folds != fold
            scores.append(member(inputs[seen], threat[seen], weights[seen], int(random.integers(2**31))))
            guess[~seen] = scores[-1].of_features(inputs[~seen])
        else:
            shares = np.ones(count)
            if member is _boosting and count > 1 and not progress.should_stop:
                # A sharp limit is placed by the few rows beside it, and each fold lacks some of those.
                scores.append(member(inputs, threat, weights, int(random.integers(2**31))))
                shares = np.append(shares, count)
            fitted.append(_sum(scores, shares / shares.sum(), 0))
            guesses.append(guess[tested])
    return _sum(fitted, *_blend(np.column_stack(guesses), threat[tested], weights[tested]))


def _blend(guesses: Floats, threat: Marks, weights: Floats) -> tuple[Floats, float]:
    """The members' shares and an offset. Few rows leave the shares near what each earns by itself."""
    losses = np.array([_regressed(one[:, None], threat, weights, np.ones(1), 0)[1] for one in guesses.T])
    earned = np.exp(-5 * (losses - losses.min()) / (losses.min() + 1))
    free, _ = _regressed(guesses, threat, weights, earned / earned.sum(), 50)
    return (free[:-1] if free[:-1].max() > 0.01 else np.full(len(earned), 0.01)), float(free[-1])


def _regressed(
    guesses: Floats, threat: Marks, weights: Floats, near: Floats, pull: float
) -> tuple[Floats, float]:
    """Logistic regression with no negative share: the shares followed by the offset, and the loss."""
    from scipy.optimize import minimize

    signs = np.where(threat, 1, -1)

    def loss(free: Floats) -> tuple[float, Floats]:
        margins, apart = signs * (guesses @ free[:-1] + free[-1]), free[:-1] - near
        pulls = -weights * signs * special().expit(-margins)
        slopes = np.append(pulls @ guesses + 2 * pull * apart, pulls.sum())
        return weights @ np.logaddexp(0, -margins) + pull * apart @ apart, slopes

    best = minimize(loss, np.append(near, 0), jac=True, bounds=[(0, None)] * len(near) + [(None, None)])
    return best.x, float(best.fun)
