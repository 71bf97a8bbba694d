"""Rectangular dislocations in an elastic half-space, by tables 6 to 9 of Okada (1992).

The symbols are his. In a rectangle's own frame, x runs along the strike from the top corner, y to
the left, and z up. Each corner adds three parts: A for a full space, B for the surface, and C for depth.
Each part is three components for each of strike slip, dip slip and opening.
"""

import math
from typing import NamedTuple

import numpy as np

from quakegrid.analytics.kernel import inlined, kernel
from quakegrid.model.conventions import Floats

Triple = tuple[float, float, float]
Gradient = tuple[Triple, Triple, Triple]
"""The derivatives along x, y and z."""

# A point in a rectangle's own plane is moved this far off it, so that edges give finite values.
_LEAST_OFFSET_KM = 1e-5
_VERTICAL = 1e-4
_BLOCK = 128


class _Patch(NamedTuple):
    sd: float
    cd: float
    strike_slip: float
    dip_slip: float
    opening: float
    alpha: float


class _Corner(NamedTuple):
    """`r1` and `r3` are 1/R and 1/R³. `y` and `d` have tildes in the paper."""

    xi: float
    eta: float
    q: float
    y: float
    d: float
    r: float
    r1: float
    r3: float
    x11: float
    x32: float
    x53: float
    y11: float
    y32: float
    y53: float
    xi_side: float
    eta_side: float


@inlined
def _series(r: float, r1: float, along: float, across_squared: float, side: float) -> Triple:
    """X₁₁, X₃₂ and X₅₃, or the same for Y.

    Beyond a rectangle's end they are mirrored, by a `side` of −1. That drops a term which cancels between
    the corners, and is infinite on the line of an edge.
    """
    u = side * along
    first = (r - u if u < 0 else 1.0) * r1 / (across_squared if u < 0 else r + u)
    second, third = (
        (2 * r + u) * first * first * r1,
        (8 * r * r + 9 * r * u + 3 * u * u) * first * first * first * r1 * r1,
    )
    return side * first, side * second, side * third


@inlined
def _corner(
    x: float, y: float, depth: float, length: float, width: float, number: int, k: _Patch
) -> _Corner:
    p, q = y * k.cd + depth * k.sd, y * k.sd - depth * k.cd
    q = math.copysign(max(abs(q), _LEAST_OFFSET_KM), q)
    xi, eta = x - length * (number // 2), p + width * (1 - number % 2)
    xi_side, eta_side = -1.0 if x < 0 else 1.0, -1.0 if p + width < 0 else 1.0
    r = math.sqrt(xi * xi + eta * eta + q * q)
    r1 = 1 / r
    x11, x32, x53 = _series(r, r1, xi, eta * eta + q * q, xi_side)
    y11, y32, y53 = _series(r, r1, eta, xi * xi + q * q, eta_side)
    return _Corner(
        xi,
        eta,
        q,
        eta * k.cd + q * k.sd,
        eta * k.sd - q * k.cd,
        r,
        r1,
        r1 * r1 * r1,
        x11,
        x32,
        x53,
        y11,
        y32,
        y53,
        xi_side,
        eta_side,
    )


@inlined
def _weighted(k: _Patch, strike: Triple, dip: Triple, opening: Triple) -> Triple:
    return (
        k.strike_slip * strike[0] + k.dip_slip * dip[0] + k.opening * opening[0],
        k.strike_slip * strike[1] + k.dip_slip * dip[1] + k.opening * opening[1],
        k.strike_slip * strike[2] + k.dip_slip * dip[2] + k.opening * opening[2],
    )


@inlined
def _efgh(c: _Corner, k: _Patch) -> tuple[float, float, float, float, float, float, float, float]:
    """E, F, G and H, then the same with primes."""
    xi, _, q, y, d, _, r1, r3, x11, x32, _, _, y32, _, _, _ = c
    sd, cd = k.sd, k.cd
    return (
        sd * r1 - y * q * r3,
        d * r3 + xi * xi * y32 * sd,
        2 * x11 * sd - y * q * x32,
        d * q * x32 + xi * q * y32 * sd,
        cd * r1 + d * q * r3,
        y * r3 + xi * xi * y32 * cd,
        2 * x11 * cd + d * q * x32,
        y * q * x32 + xi * q * y32 * cd,
    )


@inlined
def _gradient_a(c: _Corner, k: _Patch) -> Gradient:
    xi, eta, q, y, d, _, r1, r3, x11, _, _, y11, y32, _, _, _ = c
    sd, cd, a, b, xy, qy = k.sd, k.cd, (1 - k.alpha) / 2, k.alpha / 2, xi * y11, q * y11
    e, f, g, h, ez, fz, gz, hz = _efgh(c, k)
    return (
        _weighted(
            k,
            (-a * qy - b * xi * xi * q * y32, -b * xi * q * r3, a * xy + b * xi * q * q * y32),
            (-b * xi * q * r3, -qy / 2 - b * eta * q * r3, a * r1 + b * q * q * r3),
            (
                -a * xy + b * xi * q * q * y32,
                -a * r1 + b * q * q * r3,
                -a * qy - b * q * q * q * y32,
            ),
        ),
        _weighted(
            k,
            (a * xy * sd + b * xi * f + d / 2 * x11, b * e, a * (cd * r1 + qy * sd) - b * q * f),
            (b * e, a * d * x11 + xy / 2 * sd + b * eta * g, a * y * x11 - b * q * g),
            (
                -a * (cd * r1 + qy * sd) - b * q * f,
                -a * y * x11 - b * q * g,
                a * (d * x11 + xy * sd) + b * q * h,
            ),
        ),
        _weighted(
            k,
            (
                a * xy * cd + b * xi * fz + y / 2 * x11,
                b * ez,
                -a * (sd * r1 - qy * cd) - b * q * fz,
            ),
            (b * ez, a * y * x11 + xy / 2 * cd + b * eta * gz, -a * d * x11 - b * q * gz),
            (
                a * (sd * r1 - qy * cd) - b * q * fz,
                a * d * x11 - b * q * gz,
                a * (y * x11 + xy * cd) + b * q * hz,
            ),
        ),
    )


@inlined
def _gradient_b(c: _Corner, k: _Patch) -> Gradient:
    xi, eta, q, y, d, r, r1, r3, x11, _, _, y11, y32, _, _, _ = c
    sd, cd, xy, qy, rd = k.sd, k.cd, xi * y11, q * y11, 1 / (r + d)
    e, f, g, h, ez, fz, gz, hz = _efgh(c, k)
    d11, secant = r1 * rd, 1 / cd if cd else 0.0
    j2, j5 = xi * y * rd * d11, -(d + y * y * rd) * d11
    k1 = xi * (d11 - y11 * sd) * secant if cd else xi * q * rd * d11
    k3 = (qy - y * d11) * secant if cd else sd * rd * (xi * xi * d11 - 1)
    j3 = (k1 - j2 * sd) * secant if cd else -xi * rd * rd * (q * q * d11 - 0.5)
    j6 = (k3 - j5 * sd) * secant if cd else -y * rd * rd * (xi * xi * d11 - 0.5)
    j1, j4, k2, k4 = j5 * cd - j6 * sd, -xy - j2 * cd + j3 * sd, r1 + k3 * sd, xy * cd - k1 * sd
    s = (1 - k.alpha) / k.alpha * sd
    sc, ss = s * cd, s * sd
    return (
        _weighted(
            k,
            (xi * xi * q * y32 - s * j1, xi * q * r3 - s * j2, -xi * q * q * y32 - s * j3),
            (xi * q * r3 + sc * j4, eta * q * r3 + qy + sc * j5, -q * q * r3 + sc * j6),
            (-xi * q * q * y32 - ss * j4, -q * q * r3 - ss * j5, q * q * q * y32 - ss * j6),
        ),
        _weighted(
            k,
            (-xi * f - d * x11 + s * (xy + j4), -e + s * (r1 + j5), q * f - s * (qy - j6)),
            (-e + sc * j1, -eta * g - xy * sd + sc * j2, q * g + sc * j3),
            (q * f - ss * j1, q * g - ss * j2, -q * h - ss * j3),
        ),
        _weighted(
            k,
            (-xi * fz - y * x11 + s * k1, -ez + s * y * d11, q * fz + s * k2),
            (-ez - sc * k3, -eta * gz - xy * cd - sc * xi * d11, q * gz - sc * k4),
            (q * fz + ss * k3, q * gz + ss * xi * d11, -q * hz + ss * k4),
        ),
    )


@inlined
def _gradient_c(at: _Corner, k: _Patch, z: float) -> Gradient:
    xi, eta, q, y, d, _, r1, r3, x11, x32, x53, y11, y32, y53, _, _ = at
    sd, cd, a, b, c, r5 = k.sd, k.cd, 1 - k.alpha, k.alpha, d + z, 3 * r3 * r1 * r1
    z32 = sd * r3 - (q * cd - z) * y32
    y0, z0 = y11 - xi * xi * y32, z32 - xi * xi * (sd * r5 - (q * cd - z) * y53)
    p, pz, common = cd * r3 + q * y32 * sd, sd * r3 - q * y32 * cd, z * y32 + z32 + z0
    qq, qz = c * d * r5 - common * sd, c * y * r5 - common * cd + q * y32
    cq, yy, bulge = c * q * r5, y * r3 - y0 * cd, b * c * r3 * (1 - 3 * q * q * r1 * r1)
    # These recur among the rows.
    m, mz = (c + d) * r3 * sd - cq * y, (c + d) * r3 * cd + cq * d
    u, uz = (
        b * c * ((d + 2 * q * cd) * x32 - y * eta * q * x53),
        b * c * ((y - 2 * q * sd) * x32 + d * eta * q * x53),
    )
    v, vz = (
        b * c * ((y + 2 * q * sd) * x32 - y * q * q * x53),
        b * c * ((d - 2 * q * cd) * x32 - d * q * q * x53),
    )
    w = q * z0 * cd - y0 * sd * sd
    return (
        _weighted(
            k,
            (
                a * y0 * cd - b * q * z0,
                -a * xi * (p + q * y32 * sd) + b * xi * cq,
                xi * (b * (c * eta * r5 - common) - a * q * y32 * cd),
            ),
            (
                xi * (b * cq - a * r3 * cd + q * y32 * sd),
                -a * y * r3 + b * eta * cq,
                d * r3 - y0 * sd + bulge,
            ),
            (
                xi * (a * r3 * sd + q * y32 * cd + b * (c * eta * r5 - 2 * z32 - z0)),
                2 * a * y0 * sd - d * r3 + bulge,
                -a * yy - b * (eta * cq - q * z0),
            ),
        ),
        _weighted(
            k,
            (
                -xi * (a * p * cd + b * qq),
                2 * a * (d * r3 - y0 * sd) * sd - y * r3 * cd - b * (m - eta * r3),
                -a * q * r3 + yy * sd + b * (mz - (y0 * cd + q * z0) * sd),
            ),
            (
                -a * eta * r3 + y0 * sd * sd - b * m,
                a * (x11 - y * y * x32) - u,
                xi * p * sd + y * d * x32 + v,
            ),
            (
                a * (q * r3 + y0 * sd * cd) + b * (z * r3 * cd + cq * d - q * z0 * sd),
                -2 * a * xi * p * sd - y * d * x32 + v,
                -a * (xi * p * cd - x11 + y * y * x32) + u + b * xi * qq,
            ),
        ),
        _weighted(
            k,
            (
                xi * (a * pz * cd - b * qz),
                2 * a * yy * sd + d * r3 * cd - b * mz,
                yy * cd - b * (m + w),
            ),
            (
                -q * r3 + y0 * sd * cd - b * mz,
                a * y * d * x32 - uz,
                -xi * pz * sd + x11 - d * d * x32 - vz,
            ),
            (
                -eta * r3 + y0 * cd * cd - b * (z * r3 * sd - cq * y + w),
                2 * a * xi * pz * sd - x11 + d * d * x32 - vz,
                a * (xi * pz * cd + y * d * x32) + uz + b * xi * qz,
            ),
        ),
    )


@inlined
def _logs(c: _Corner) -> Triple:
    """θ, ln(R + ξ) and ln(R + η)."""
    return (
        math.atan(c.xi * c.eta / (c.q * c.r)),
        -c.xi_side * math.log(abs(c.x11) * c.r),
        -c.eta_side * math.log(abs(c.y11) * c.r),
    )


@inlined
def _shift_a(c: _Corner, k: _Patch) -> Triple:
    (theta, log_xi, log_eta), a, b = _logs(c), (1 - k.alpha) / 2, k.alpha / 2
    xi, eta, q, qx, qy = c.xi, c.eta, c.q, c.q * c.x11, c.q * c.y11
    return _weighted(
        k,
        (theta / 2 + b * xi * qy, b * q * c.r1, a * log_eta - b * q * qy),
        (b * q * c.r1, theta / 2 + b * eta * qx, a * log_xi - b * q * qx),
        (-a * log_eta - b * q * qy, -a * log_xi - b * q * qx, theta / 2 - b * (eta * qx + xi * qy)),
    )


@inlined
def _shift_b(c: _Corner, k: _Patch) -> Triple:
    xi, eta, q, y, r, sd, cd = c.xi, c.eta, c.q, c.y, c.r, k.sd, k.cd
    (theta, _, log_eta), rd, qx, qy = _logs(c), r + c.d, q * c.x11, q * c.y11
    if cd:
        x = math.hypot(xi, q)
        angle = (
            math.atan((eta * (x + q * cd) + x * (r + x) * sd) / (xi * (r + x) * cd)) if xi else 0.0
        )
        i3, i4 = (
            (y * cd / rd - log_eta + sd * math.log(rd)) / cd**2,
            (xi / rd * sd * cd + 2 * angle) / cd**2,
        )
    else:
        i3, i4 = (eta / rd + y * q / rd**2 - log_eta) / 2, xi * y / rd**2 / 2
    i1, i2, s = -xi / rd * cd - i4 * sd, math.log(rd) + i3 * sd, (1 - k.alpha) / k.alpha * sd
    return _weighted(
        k,
        (-xi * qy - theta - s * i1, -q / r + s * y / rd, q * qy - s * i2),
        (-q / r + s * cd * i3, -eta * qx - theta - s * cd * xi / rd, q * qx + s * cd * i4),
        (q * qy - s * sd * i3, q * qx + s * sd * xi / rd, eta * qx + xi * qy - theta - s * sd * i4),
    )


@inlined
def _shift_c(at: _Corner, k: _Patch, z: float) -> Triple:
    xi, eta, q, y, d, _, r1, r3, x11, x32, _, y11, y32, _, _, _ = at
    sd, cd, a, b, c, xy, qy = k.sd, k.cd, 1 - k.alpha, k.alpha, d + z, xi * y11, q * y11
    z32, fade = sd * r3 - (q * cd - z) * y32, b * c * (x11 - q * q * x32)
    return _weighted(
        k,
        (
            a * xy * cd - b * xi * q * z32,
            a * (cd * r1 + 2 * qy * sd) - b * c * q * r3,
            a * qy * cd - b * (c * eta * r3 - z * y11 + xi * xi * z32),
        ),
        (
            a * cd * r1 - qy * sd - b * c * q * r3,
            a * y * x11 - b * c * eta * q * x32,
            -d * x11 - xy * sd - fade,
        ),
        (
            -a * (sd * r1 + qy * cd) - b * (z * y11 - q * q * z32),
            2 * a * xy * sd + d * x11 - fade,
            a * (y * x11 + xy * cd) + b * q * (c * eta * x32 + xi * z32),
        ),
    )


@inlined
def _plus(first: Triple, times: float, second: Triple) -> Triple:
    return first[0] + times * second[0], first[1] + times * second[1], first[2] + times * second[2]


@inlined
def _upright(plain: Triple, mirrored: Triple, z: float, k: _Patch) -> Triple:
    """`plain` plus z times `mirrored`, turned from the axes of the plane to x, y and z."""
    level, vertical = _plus(plain, z, mirrored), _plus(plain, -z, mirrored)
    return level[0], level[1] * k.cd - level[2] * k.sd, vertical[1] * k.sd + vertical[2] * k.cd


@inlined
def _patch(rectangle: Floats, slip: Floats, alpha: float) -> _Patch:
    vertical, scale = abs(rectangle[6]) < _VERTICAL, 1 / (2 * math.pi)
    sd, cd = (math.copysign(1.0, rectangle[5]), 0.0) if vertical else (rectangle[5], rectangle[6])
    return _Patch(sd, cd, slip[0] * scale, slip[1] * scale, slip[2] * scale, alpha)


@inlined
def _own_frame(east: float, north: float, rectangle: Floats) -> tuple[float, float]:
    east, north = east - rectangle[0], north - rectangle[1]
    return east * rectangle[3] + north * rectangle[4], north * rectangle[3] - east * rectangle[4]


@kernel
def displacements(points: Floats, rectangles: Floats, slips: Floats, alpha: float) -> Floats:
    """East, north and up at each point of east, north and depth, in the slips' unit.

    `rectangles` has a packed row for each, and `slips` its left-lateral slip, reverse slip and opening.
    """
    out = np.zeros((len(points), 3))
    for n in range(len(rectangles)):
        rectangle, k = rectangles[n], _patch(rectangles[n], slips[n], alpha)
        top, sin, cos, length, width = (
            rectangle[2],
            rectangle[3],
            rectangle[4],
            rectangle[7],
            rectangle[8],
        )
        for i in range(len(points)):
            (x, y), z = _own_frame(points[i, 0], points[i, 1], rectangle), -points[i, 2]
            for number in range(4):
                real, image = (
                    _corner(x, y, top + z, length, width, number, k),
                    _corner(x, y, top - z, length, width, number, k),
                )
                plain = _plus(
                    _plus(_shift_a(image, k), 1.0, _shift_b(image, k)), -1.0, _shift_a(real, k)
                )
                u, sign = _upright(plain, _shift_c(image, k, z), z, k), 1 if number % 3 == 0 else -1
                out[i, 0] += sign * (u[0] * sin - u[1] * cos)
                out[i, 1] += sign * (u[0] * cos + u[1] * sin)
                out[i, 2] += sign * u[2]
    return out


@kernel
def gradients(points: Floats, rectangles: Floats, slips: Floats, alpha: float) -> Floats:
    """As `displacements`, but [i, j, k] is the derivative of component k along axis j, per km."""
    out, work = np.zeros((len(points), 3, 3)), np.empty(12 * _BLOCK)
    for start in range(0, len(points), _BLOCK):
        block, total = points[start : start + _BLOCK], out[start : start + _BLOCK]
        for n in range(len(rectangles)):
            rectangle, k = rectangles[n], _patch(rectangles[n], slips[n], alpha)
            work[:] = 0
            for i in range(len(block)):
                work[9 * _BLOCK + i], work[10 * _BLOCK + i] = _own_frame(
                    block[i, 0], block[i, 1], rectangle
                )
                work[11 * _BLOCK + i] = -block[i, 2]
            for number in range(4):
                _add_corner(work, rectangle[2], rectangle[7], rectangle[8], number, k)
            _add_turned(work, rectangle[3], rectangle[4], total)
    return out


@kernel
def _add_corner(
    work: Floats, top: float, length: float, width: float, number: int, k: _Patch
) -> None:
    """`work` holds nine sums, then x, y and z, a block apart.

    That lets the compiler take several points at once.
    """
    sign = 1.0 if number % 3 == 0 else -1.0
    for i in range(_BLOCK):
        x, y, z = work[9 * _BLOCK + i], work[10 * _BLOCK + i], work[11 * _BLOCK + i]
        real, image = (
            _gradient_a(_corner(x, y, top + z, length, width, number, k), k),
            _corner(x, y, top - z, length, width, number, k),
        )
        a, b, c = _gradient_a(image, k), _gradient_b(image, k), _gradient_c(image, k, z)
        along_z = _upright(
            _plus(_plus(a[2], 1.0, b[2]), 1.0, real[2]),
            _plus(_shift_c(image, k, z), z, c[2]),
            1.0,
            k,
        )
        _store(work, i, sign, _upright(_plus(_plus(a[0], 1.0, b[0]), -1.0, real[0]), c[0], z, k))
        _store(
            work,
            3 * _BLOCK + i,
            sign,
            _upright(_plus(_plus(a[1], 1.0, b[1]), -1.0, real[1]), c[1], z, k),
        )
        _store(work, 6 * _BLOCK + i, sign, along_z)


@inlined
def _store(work: Floats, at: int, sign: float, values: Triple) -> None:
    work[at] += sign * values[0]
    work[at + _BLOCK] += sign * values[1]
    work[at + 2 * _BLOCK] += sign * values[2]


@kernel
def _add_turned(work: Floats, sin: float, cos: float, total: Floats) -> None:
    for i in range(len(total)):
        for axis, (of_x, of_y, of_z) in enumerate(
            ((sin, -cos, 0.0), (cos, sin, 0.0), (0.0, 0.0, 1.0))
        ):
            x = of_x * work[i] + of_y * work[3 * _BLOCK + i] + of_z * work[6 * _BLOCK + i]
            y = of_x * work[_BLOCK + i] + of_y * work[4 * _BLOCK + i] + of_z * work[7 * _BLOCK + i]
            total[i, axis, 0] += x * sin - y * cos
            total[i, axis, 1] += x * cos + y * sin
            total[i, axis, 2] += (
                of_x * work[2 * _BLOCK + i]
                + of_y * work[5 * _BLOCK + i]
                + of_z * work[8 * _BLOCK + i]
            )
