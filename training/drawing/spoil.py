"""What printing, scanning and saving do to a picture. Nothing here moves a pixel."""

import cv2
import numpy as np

from training.drawing.dice import Dice


def _smooth_noise(dice: Dice, shape: tuple[int, int], grain_px: float) -> np.ndarray:
    coarse = dice.random.standard_normal((int(shape[0] / grain_px) + 2, int(shape[1] / grain_px) + 2), np.float32)
    return cv2.resize(coarse, shape[::-1], interpolation=cv2.INTER_CUBIC)


def spoil(image: np.ndarray, dice: Dice, *, scanned: bool) -> np.ndarray:
    """A small original is enlarged again, as it is before segmenting."""
    size = image.shape[1::-1]
    if dice.chance(0.55):
        shrink = dice.spread(0.38, 0.95)
        image = cv2.resize(image, (round(size[0] * shrink), round(size[1] * shrink)), interpolation=cv2.INTER_AREA)
    shape = image.shape[:2]
    if dice.chance(0.6 if scanned else 0.15):
        image = cv2.GaussianBlur(image, (0, 0), dice.between(0.35, 0.9))
    if scanned and dice.chance(0.5) and np.ptp(image[::9, ::9], axis=2).mean() < 2:
        shades = image[..., 1].astype(np.float32)
        paper = float(np.quantile(shades[::7, ::7], 0.9))
        shades += (
            (paper - shades).clip(0, 70)
            / 70
            * (
                dice.between(3, 28) * _smooth_noise(dice, shape, dice.between(1.2, 3))
                + dice.between(0, 22) * _smooth_noise(dice, shape, dice.between(20, 150))
            )
        )
        shades = ((shades - paper * dice.between(0.58, 0.8)) * dice.pick(3, 6, 50) + 128).clip(0, paper)
        image = cv2.cvtColor(shades.astype(np.uint8), cv2.COLOR_GRAY2RGB)
    if scanned and dice.chance(0.4):
        for x, y in dice.random.uniform(0, 1, (dice.count(5, 150), 2)) * shape[::-1]:
            cv2.circle(image, (int(x), int(y)), dice.pick(0, 0, 0, 1), (dice.count(0, 150),) * 3, -1)
    if dice.chance(0.4 if scanned else 0.08):
        light = 1 - dice.between(0, 0.12) * (1 + _smooth_noise(dice, shape, dice.between(200, 700))).clip(0, 3)
        grain = dice.between(0, 8) * _smooth_noise(dice, shape, dice.between(1, 2))
        lifted = dice.between(0, 60)
        image = (
            (lifted + image * ((1 - lifted / 255) * light)[..., None] + grain[..., None]).clip(0, 255).astype(np.uint8)
        )
    if dice.chance(0.4):
        image = cv2.imdecode(cv2.imencode(".jpg", image, [cv2.IMWRITE_JPEG_QUALITY, dice.count(35, 92)])[1], 1)
    return cv2.resize(image, size, interpolation=dice.pick(cv2.INTER_CUBIC, cv2.INTER_CUBIC, cv2.INTER_LINEAR))
