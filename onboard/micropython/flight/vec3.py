"""Three-vectors, and the radial, transverse and normal axes of an orbit."""

from math import sqrt


class Vec3:
    """A value: it is never changed once made."""

    def __init__(self, x: float, y: float, z: float) -> None:
        self.x, self.y, self.z = x, y, z

    def __add__(self, other: "Vec3") -> "Vec3":
        return Vec3(self.x + other.x, self.y + other.y, self.z + other.z)

    def __mul__(self, factor: float) -> "Vec3":
        return Vec3(self.x * factor, self.y * factor, self.z * factor)

    def dot(self, other: "Vec3") -> float:
        return self.x * other.x + self.y * other.y + self.z * other.z

    def cross(self, other: "Vec3") -> "Vec3":
        return Vec3(
            self.y * other.z - self.z * other.y,
            self.z * other.x - self.x * other.z,
            self.x * other.y - self.y * other.x,
        )

    def norm(self) -> float:
        return sqrt(self.dot(self))

    def unit(self) -> "Vec3":
        return self * (1.0 / self.norm())


ZERO = Vec3(0.0, 0.0, 0.0)


class RtnAxes:
    """Unit vectors in inertial axes: away from the body, along the track, along the momentum."""

    def __init__(self, outward: Vec3, ahead: Vec3) -> None:
        """From two vectors in the orbit's plane, such as the position and the velocity."""
        self.radial = outward.unit()
        self.normal = outward.cross(ahead).unit()
        self.transverse = self.normal.cross(self.radial)

    def to_rtn(self, inertial: Vec3) -> Vec3:
        return Vec3(
            self.radial.dot(inertial), self.transverse.dot(inertial), self.normal.dot(inertial)
        )

    def from_rtn(self, rtn: Vec3) -> Vec3:
        return self.radial * rtn.x + self.transverse * rtn.y + self.normal * rtn.z
