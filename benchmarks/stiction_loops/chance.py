"""Random numbers and random signals."""

import numpy as np
from scipy.signal import lfilter


class Chance:
    def __init__(self, *seed):
        self.rng = np.random.default_rng(seed)
        self.uniform, self.normal = self.rng.uniform, self.rng.normal

    def at(self, odds):
        return bool(self.rng.random() < odds)

    def spread(self, low, high):
        """Even on a logarithmic scale."""
        return float(np.exp(self.uniform(np.log(low), np.log(high))))

    def one(self, odds):
        return str(self.rng.choice(list(odds), p=np.array(list(odds.values())) / sum(odds.values())))

    def one_way(self):
        return 1 if self.at(0.5) else -1

    def wander(self, size, memory):
        """Coloured noise of unit variance, rough or smooth."""
        pole = np.exp(-1 / memory)
        noise = lfilter([np.sqrt(1 - pole**2)], [1, -pole], self.normal(size=size), zi=[pole * self.normal()])[0]
        if self.at(0.5):
            return noise
        scale = np.sqrt((1 + pole) ** 2 / (1 + pole**2))
        return scale * lfilter([1 - pole], [1, -pole], noise, zi=[pole * noise[0] / scale])[0]

    def wave(self, size, period):
        """A sine of unsteady period and height. Some are flattened, peaked or lopsided, as a neighbour's cycle is."""
        pace = 2 * np.pi / period * (1 + self.uniform(0, 0.25) * self.wander(size, period))
        phase = np.cumsum(pace) + self.uniform(0, 7)
        sine = np.sin(phase)
        form = {
            "sine": sine,
            "square": np.tanh(self.spread(2, 8) * sine),
            "triangle": np.arcsin(sine) / 1.3,
            "lopsided": sine + self.uniform(0.15, 0.45) * np.sin(2 * phase + self.uniform(0, 7)),
        }[self.one({"sine": 65, "square": 10, "triangle": 10, "lopsided": 15})]
        return form * np.exp(self.uniform(0, 0.3) * self.wander(size, 3 * period))

    def moves(self, size, start, count, pace):
        """Steps and ramps of about unit height, at random times from `start` on."""
        at, total = np.arange(size), np.zeros(size)
        for _ in range(count):
            taking = 1 if self.at(0.7) else pace * self.spread(0.05, 3)
            total += self.normal() * np.clip((at - self.uniform(start, size)) / taking, 0, 1)
        return total
