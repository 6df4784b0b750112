"""Basilisk's side of the speed benchmark: a chief and deputies under J2 and meanOEFeedback.

The gravity body is built by hand: in bsk 2.12.1, importing simIncludeGravBody or simHelpers makes
an HTTP request. Spacecraft are translation-only, which is Basilisk's fastest mode.
"""

import json
import math
import sys
import tempfile
import time

import numpy as np
from Basilisk.fswAlgorithms import meanOEFeedback
from Basilisk.simulation import extForceTorque, gravityEffector, simpleNav, spacecraft
from Basilisk.utilities import SimulationBaseClass, macros, orbitalMotion
from formation_case import CHIEF, MU_M3_S2, STEP_S, slot_of, ticks_in

RADIUS_M, C20 = 6378136.3, -0.484165143790815e-3
J2 = -C20 * math.sqrt(5)


def earth():
    body = gravityEffector.GravBodyData()
    body.planetName, body.isCentralBody = "earth_planet_data", True
    body.mu, body.radEquator = MU_M3_S2, RADIUS_M
    with tempfile.NamedTemporaryFile("w", suffix=".txt") as file:
        file.write(f"{RADIUS_M},{MU_M3_S2},0,2,2,1,0,0\n0,0,1,0\n2,0,{C20!r},0\n")
        file.flush()
        body.useSphericalHarmonicsGravityModel(file.name, 2)
    return body


def state_of(classical):
    mean, osculating = orbitalMotion.ClassicElements(), orbitalMotion.ClassicElements()
    mean.a, mean.e, mean.i, mean.Omega, mean.omega = classical[:5]
    mean.f = orbitalMotion.E2f(orbitalMotion.M2E(classical[5], mean.e), mean.e)
    orbitalMotion.clMeanOscMap(RADIUS_M, J2, mean, osculating, 1)
    return orbitalMotion.elem2rv(MU_M3_S2, osculating)


def equinoctial(classical):
    a, e, i, node, periapsis, anomaly = classical
    longitude, tilt = node + periapsis, math.tan(i / 2)
    vectors = [e * math.sin(longitude), e * math.cos(longitude)]
    vectors += [tilt * math.sin(node), tilt * math.cos(node)]
    return np.array([a, *vectors, longitude + anomaly])


def add_spacecraft(simulation, body, classical):
    craft, navigation = spacecraft.Spacecraft(), simpleNav.SimpleNav()
    craft.hub.mHub, craft.hub.IHubPntBc_B = 100.0, (10 * np.eye(3)).tolist()
    craft.hub.r_CN_NInit, craft.hub.v_CN_NInit = map(list, state_of(classical))
    craft.pointMassTranslationalOnly = True
    craft.gravField.gravBodies = spacecraft.GravBodyVector([body])
    navigation.scStateInMsg.subscribeTo(craft.scStateOutMsg)
    log = craft.scStateOutMsg.recorder()
    for model, priority in ((craft, 100), (navigation, 90), (log, 0)):
        simulation.AddModelToTask("task", model, priority)
    return craft, navigation, log


def add_control(simulation, craft, navigation, chief_navigation, target):
    feedback, thruster = meanOEFeedback.meanOEFeedback(), extForceTorque.ExtForceTorque()
    feedback.chiefTransInMsg.subscribeTo(chief_navigation.transOutMsg)
    feedback.deputyTransInMsg.subscribeTo(navigation.transOutMsg)
    feedback.K = (2e6 * np.eye(6)).ravel().tolist()
    feedback.targetDiffOeMean, feedback.oeType = list(target), 1
    feedback.mu, feedback.req, feedback.J2 = MU_M3_S2, RADIUS_M, J2
    thruster.cmdForceInertialInMsg.subscribeTo(feedback.forceOutMsg)
    craft.addDynamicEffector(thruster)
    simulation.AddModelToTask("task", feedback, 80)
    simulation.AddModelToTask("task", thruster, 70)
    return feedback, thruster


def main(size, orbits):
    simulation, body, chief = SimulationBaseClass.SimBaseClass(), earth(), np.array(CHIEF)
    task = simulation.CreateNewTask("task", macros.sec2nano(STEP_S))
    simulation.CreateNewProcess("process").addTask(task)
    fleet, controllers = [add_spacecraft(simulation, body, chief)], []
    for index in range(1, size):
        slot = np.array(slot_of(index, size))
        fleet.append(add_spacecraft(simulation, body, chief + slot / 2))
        target = equinoctial(chief + slot) - equinoctial(chief)
        controllers.append(add_control(simulation, *fleet[-1][:2], fleet[0][1], target))
    simulation.InitializeSimulation()
    ticks = ticks_in(orbits)
    simulation.ConfigureStopTime(ticks * macros.sec2nano(STEP_S))
    began_s = time.perf_counter()
    simulation.ExecuteSimulation()
    wall_s = time.perf_counter() - began_s
    assert all(np.isfinite(log.r_BN_N).sum() == 3 * (ticks + 1) for _, _, log in fleet)
    print(json.dumps({"ticks": ticks, "wall_s": wall_s}))


if __name__ == "__main__":
    main(int(sys.argv[1]), float(sys.argv[2]))
