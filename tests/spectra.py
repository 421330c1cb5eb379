"""Weight matrices with a chosen spectrum, for the cases that are hard for a stability test."""

import numpy as np

FAMILIES = ("separate", "close", "coincident", "jordan", "real", "many_real")


def near_floor(rng, n, family, floor, margin, scale=2.0):
    """A W whose I+W has its least real part at floor + margin, and frequencies near `scale`."""
    R = np.zeros((n, n))
    pairs = 0 if "real" in family else rng.integers(1, (n - 1) // 2 + 1) if n > 2 else 0
    held = 2 * pairs or (1 if family != "many_real" else rng.integers(1, n))
    spread = {"separate": 0.5, "close": 10 ** rng.uniform(-6, -1)}.get(family, 0.0)
    coupled = family != "coincident" and (family != "many_real" or rng.random() < 0.5)
    R += np.triu(rng.normal(size=(n, n)), 1) * scale / n * coupled
    R[range(held), range(held)] = floor + margin
    for k in range(0, 2 * pairs, 2):
        frequency = scale * (1 + spread * rng.uniform(-1, 1))
        R[k, k + 1], R[k + 1, k] = frequency, -frequency
    shares = rng.uniform(0.5, 1.5, n - held)
    R[range(held, n), range(held, n)] = floor + shares / shares.sum() * (
        n * (1 - floor) - held * margin
    )
    Q = np.linalg.qr(rng.normal(size=(n, n)))[0]
    return _rotate_diagonal_away(Q @ R @ Q.T - np.eye(n))


def _rotate_diagonal_away(W):
    """An orthogonal similarity that empties the diagonal of a traceless matrix."""
    for _ in range(len(W) - 1):
        i, j = W.diagonal().argmax(), W.diagonal().argmin()
        a, b, d = W[i, i], (W[i, j] + W[j, i]) / 2, W[j, j]
        if a * d >= 0:
            break
        t = -a / (b + np.copysign(np.sqrt(b * b - a * d), b))  # a root of a + 2bt + dt²
        rotation = np.array([[1, t], [-t, 1]]) / np.hypot(1, t)
        W[[i, j]] = rotation @ W[[i, j]]
        W[:, [i, j]] = W[:, [i, j]] @ rotation.T
    np.fill_diagonal(W, 0)
    return W
