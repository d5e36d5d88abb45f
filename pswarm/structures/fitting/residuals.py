"""How far a frame's modes are from measured ones, in standard errors, and the exact slopes."""

from dataclasses import replace
from typing import Any, Self

import numpy as np
from numpy import ndarray

from ..frame import Frame, Updating


class Residuals:
    """For variables θ = log(1 + relative change), in which the problem is nearly linear.

    Each frequency has a relative error. Each shape is scaled to a largest entry of 1, and each of
    its entries then has the same error. A shape's size is fitted, which uses up one entry.
    """

    def __init__(self, problem: Updating, frequency_error: float, shape_error: float) -> None:
        self.problem, used = problem, problem.weights > 0
        self.unchanged = np.zeros(len(problem.variables))  # θ of the frame as it was given
        self.errors = frequency_error, shape_error
        measured, weights = problem.measured, problem.weights[used]
        self.which, self.frequencies = measured.numbers[used] - 1, measured.frequencies[used]
        self.sensed = np.isfinite(measured.shapes[used])
        self.sensed &= self.sensed.sum(axis=1, keepdims=True) > 1
        shapes = np.where(self.sensed, measured.shapes[used], 0.0)
        self.shapes = shapes / np.abs(shapes).max(axis=1, keepdims=True).clip(1e-300)
        share = np.sqrt(weights / weights.mean())
        self.scales = share / frequency_error, share[:, None] / shape_error
        self.shape_data = int((self.sensed.sum(axis=1) - 1).clip(0).sum())
        self.data = len(self.which) + self.shape_data

    def frame(self, theta: ndarray) -> Frame:
        return self.problem.updated(np.expm1(theta))

    def renumbered(self, numbers: ndarray) -> Self:
        old = self.problem
        measured = replace(old.measured, numbers=numbers)
        return type(self)(Updating(old.frame, measured, old.variables, old.weights), *self.errors)

    def _fitted(self, model: ndarray) -> tuple[ndarray, ndarray, ndarray]:
        """The model's shapes at the sensors, their squared lengths, and the best factors."""
        seen = model * self.sensed
        length = (seen * seen).sum(axis=-1, keepdims=True).clip(1e-200)
        return seen, length, (seen * self.shapes).sum(axis=-1, keepdims=True) / length

    def __call__(self, theta: ndarray) -> ndarray:
        """For one point, or for an array (variables, points), with the points first."""
        modes = self.frame(theta).modes(self.which.max() + 1)
        seen, _, size = self._fitted(modes.shapes[..., self.which, :])
        by_mode = np.log(modes.frequencies[..., self.which] / self.frequencies) * self.scales[0]
        by_sensor = ((size * seen - self.shapes) * self.scales[1])[..., self.sensed]
        return np.concatenate([by_mode, by_sensor], axis=-1)

    def cost(self, theta: ndarray) -> Any:
        """χ², the sum of their squares."""
        return (self(theta) ** 2).sum(axis=-1)

    def shape_cost(self, theta: ndarray) -> float:
        """The part of χ² that comes from the shapes, at one point."""
        by_sensor = self(theta)[len(self.which) :][: self.sensed.sum()]
        return float(by_sensor @ by_sensor)

    def model_errors(self, theta: ndarray) -> ndarray:
        """How they shift with each error of the model, as columns. A single test assumes none."""
        return np.empty((len(self.which) + self.sensed.sum(), 0))

    def slopes(self, theta: ndarray) -> ndarray:
        """The Jacobian, by first-order perturbation of the eigenproblem."""
        frame = self.frame(theta)
        modes = frame.modes()
        squares = modes.frequencies**2
        shapes = modes.shapes / np.sqrt(modes.shapes**2 @ frame.masses)[:, None]
        drifts = np.diff(shapes, prepend=0, axis=1)
        seen, length, size = self._fitted(shapes[self.which])
        by_mode, by_sensor = [], []
        for k, i in enumerate(self.which):
            # φⱼ·(dK − λᵢ dM)·φᵢ, for every mode j and every variable
            by_mass = -squares[i] * frame.masses * shapes[i] * shapes
            coupling = np.hstack([by_mass, frame.stiffnesses * drifts[i] * drifts])
            coupling = coupling[:, self.problem.columns]
            by_mode.append(coupling[i] / (2 * squares[i]) * self.scales[0][k])
            gaps, at = squares[i] - squares, self.sensed[k]
            change = shapes[:, at].T @ (coupling / np.where(gaps == 0, np.inf, gaps)[:, None])
            resize = (self.shapes[k, at] - 2 * size[k] * seen[k, at]) @ change / length[k]
            by_sensor.append((size[k] * change + np.outer(seen[k, at], resize)) * self.scales[1][k])
        return np.vstack([*by_mode, *by_sensor])
