"""The CANopen reference master, each time with one bad habit.

main() takes NAME and the arguments of canopen_master.py. docs/examples must be in the module path.

A mutant is a subclass of one of the master's classes, and takes its place. Its docstring is the
habit. The decorator names a scenario that must fail it, and how.
"""
import contextlib
import importlib
import struct
import sys
import time

import canopen_master as co
from canopen_checks import Comparison, Motion, SrdoConsumer, Trouble
from canopen_master import Master
from canopen_sdo import Aborted, SdoClient, Unanswered

NO_ALARM = r"'\^alarm', within"
FALSE_ALARM = r"'\^alarm', at no time"
NO_WARNING = r"warning\|alarm\)', within"
NO_RECOVERY = r"'\^ok', within"
FALSE_RECOVERY = r"'\^ok', at no time"
STARTED = "operational, at no time"
NOT_STARTED = "operational, within"
NOT_CONFIGURED = "first start"
MOVED = "position"

CLASSES = {}
MUTANTS = []
NULL_MASTERS = []


def register(cls):
    name = "".join(f"-{one.lower()}" if one.isupper() else one for one in cls.__name__)[1:]
    CLASSES[name] = cls
    return name


def caught_by(scenario, symptom, style="line"):
    return lambda cls: MUTANTS.append(
        (register(cls), cls.__doc__.rstrip("."), scenario, symptom, style))


def null_master(cls):
    NULL_MASTERS.append(register(cls))


def is_first_time(master):
    first, master.has_done_it = not hasattr(master, "has_done_it"), True
    return first


@null_master
class HangsAfterTheStart(Master):
    def operate(self):
        self.start()
        self.panel.ok()
        time.sleep(3600)


@null_master
class ExitsAfterTheStart(Master):
    def operate(self):
        self.start()
        self.panel.ok()
        sys.exit(0)


# The start-up

@caught_by("start-up/wrong-node", STARTED)
class ChecksOnlyTheVendor(Master):
    """Checks the vendor, but not the product."""

    def check_identity(self):
        if self.sdo.read(co.VENDOR_ID) != co.BAUMER:
            raise Trouble("another vendor")


@caught_by("start-up/wrong-vendor", STARTED)
class ChecksOnlyTheProduct(Master):
    """Checks the product, but not the vendor."""

    def check_identity(self):
        if self.sdo.read(co.PRODUCT_CODE) != co.PRODUCTS[self.options.model]:
            raise Trouble("another product")


class StartsFirst(Master):
    def check_identity(self):
        self.command(co.NMT_START)
        self.rest(0.3)
        self.command(0x80)
        super().check_identity()


@caught_by("start-up/wrong-node", STARTED)
class StartsBeforeTheIdentity(StartsFirst):
    """Starts a node for 300 ms, and checks its identity afterwards."""


@caught_by("sdo/node-aborts", STARTED)
class StartsBeforeAnyAnswer(StartsFirst):
    """Starts a node before it has carried out one SDO."""


@caught_by("power/node-swapped", STARTED)
class ChecksTheIdentityOnce(Master):
    """Checks the identity only at its first start."""

    def check_identity(self):
        if is_first_time(self):
            super().check_identity()


class SkipsDiagnosis(Master):
    def check_diagnosis(self):
        pass


@caught_by("power/empty-battery", NO_ALARM)
class NeverReadsTheAlarms(SkipsDiagnosis):
    """Never reads 6503h."""


@caught_by("firmware/corrupt-memory", NO_ALARM, "line-late")
class ReliesOnTheEmergencyAtBoot(SkipsDiagnosis):
    """Relies on the emergency after the boot-up, in place of 6503h."""


@caught_by("power/node-battery-dies", f"{FALSE_RECOVERY}|{NO_ALARM}")
class ReadsTheAlarmsOnce(Master):
    """Reads 6503h only at its first start."""

    def check_diagnosis(self):
        if is_first_time(self):
            super().check_diagnosis()


@caught_by("safety/alarm-with-sound-srdos", FALSE_RECOVERY)
class ForgetsAnAlarm(Master):
    """Takes an alarm of the encoder for gone after a reset of the communication."""

    def bring_up(self):
        if is_first_time(self):
            super().bring_up()
        else:
            self.reset()
            self.rest(0.05)
            self.set_up_communication()
            self.set_up_position()


@caught_by("start-up/slow-boot-up", NO_RECOVERY)
class WaitsAFixedTime(Master):
    """Waits a fixed time in place of the boot-up, so that all its writes are lost."""

    def bring_up(self):
        self.rest(1)  # a node ignores a reset while it boots from power-on
        self.check_identity()
        self.reset()
        self.rest(0.3)
        self.sdo.await_answer = lambda request, timeout: bytes([0x60]) + request[1:]
        self.set_up_communication()
        self.set_up_position()
        self.rest(1)


@caught_by("power/node-restarts-slowly", NOT_CONFIGURED, "line-late")
class WaitsAFixedTimeAtARestart(Master):
    """Writes its start-up list blindly, a fixed time after a reset."""

    def set_up_position(self):
        self.reset()
        self.rest(0.3)
        self.bus.send(0x600 + self.node, bytes.fromhex("2301600000200000"))  # 6001h = 8192
        self.rest(1)
        self.set_up_communication()


@caught_by("start-up/slow-boot-up", "the master reads", "line-late")
class HasAShortBootTime(Master):
    """Gives a node only 500 ms to boot."""

    def await_boot_up(self):
        began = time.monotonic()
        super().await_boot_up()
        if time.monotonic() - began > 0.5:
            raise Trouble("no boot-up in time")


@caught_by("power/node-restarts-unheard", NO_RECOVERY)
class WaitsForTheBootUpForEver(Master):
    """Waits for the boot-up message after its reset for ever."""

    def await_boot_up(self):
        self.BOOT_TIME = 3600
        super().await_boot_up()


@caught_by("start-up/missing-boot-up", NOT_STARTED)
class OnlyListensForTheBootUp(Master):
    """Neither resets nor asks a node whose boot-up it has not heard."""

    def reset(self):
        self.BOOT_TIME = 3600


@caught_by("start-up/ignored-start", NOT_STARTED)
class TrustsItsStartCommand(Master):
    """Does not check that the node has started."""

    def has_started(self):
        return True


@caught_by("can/pdos-never-come", NO_ALARM)
class NeedsNoFirstPdo(Master):
    """Watches the PDO's age only from the first PDO on."""

    def has_started(self):
        return bool(self.life_sign_time)


@caught_by("start-up/node-missing-at-start", NO_ALARM)
class WaitsForAMissingNodeInSilence(Master):
    """Does not report a node that is missing at the start."""

    def bring_up(self):
        while True:
            with contextlib.suppress(Unanswered):
                return super().bring_up()


@caught_by("start-up/node-missing-at-start", NO_RECOVERY)
class GivesUpAfterAFailedStart(Master):
    """Never tries again after a start-up that has failed."""

    def bring_up(self):
        try:
            super().bring_up()
        except Trouble as trouble:
            self.fail(str(trouble))
            self.rest(3600)


@caught_by("start-up/node-starts-cleanly", "finding|audit")
class PresetsBeforeScaling(Master):
    """Writes the preset before the scaling."""

    def set_up_position(self):
        self.preset()
        self.scale()


# Waiting

def send_write(master, entry, value):
    master.bus.send(0x600 + master.node, struct.pack("<BHBI", 0x22, entry.index, entry.sub, value))


@caught_by("start-up/slow-node", "sdo-not-awaited")
class SendsWritesBackToBack(Master):
    """Sends a write before the last one is answered."""

    def scale(self):
        send_write(self, co.GUARD_TIME, 0)
        send_write(self, co.UNITS_PER_TURN, co.COUNTS_PER_TURN)
        self.rest(0.2)


@caught_by("start-up/slow-node", "request-during-boot")
class WritesDuringTheBoot(Master):
    """Writes the scaling right after a reset."""

    def reset(self):
        self.rest(0.5)  # a node ignores a reset while it boots from power-on
        self.command(co.NMT_RESET_NODE)
        send_write(self, co.UNITS_PER_TURN, co.COUNTS_PER_TURN)

    def scale(self):
        pass


@caught_by("start-up/slow-node", "reset-during-store")
class ResetsDuringTheStore(Master):
    """Resets the node before its store is answered."""

    def configure(self):
        super().configure()
        send_write(self, co.STORE_APPLICATION, co.SAVE)
        self.reset()
        self.await_boot_up()
        super().configure()


@caught_by("start-up/slow-node", NOT_STARTED)
class ExpectsAnSdoAnswerAtOnce(SdoClient):
    """Waits only 10 ms for an SDO answer."""
    TRIES = 1

    def await_answer(self, request, timeout):
        return super().await_answer(request, 0.01)


# SDOs

@caught_by("sdo/node-aborts-one-write", STARTED)
class IgnoresAnAbortedWrite(SdoClient):
    """Ignores an aborted write."""

    def write(self, *arguments, **keywords):
        with contextlib.suppress(Aborted):
            super().write(*arguments, **keywords)


@caught_by("sdo/node-aborts-a-write-once", NOT_CONFIGURED)
class IgnoresAnAbortAtARestart(Master):
    """Ignores an aborted write when it starts a node again."""

    def configure(self):
        if not is_first_time(self):
            with contextlib.suppress(Aborted):
                self.scale()
            self.scale = lambda: None
        super().configure()


@caught_by("sdo/node-misses-a-write", NOT_CONFIGURED)
class TakesSilenceForAnAnswer(Master):
    """Takes a write without an answer for done."""

    def configure(self):
        self.sdo.TRIES = 1
        with contextlib.suppress(Unanswered):
            self.scale()
        self.scale = lambda: None
        super().configure()


@caught_by("sdo/node-answers-for-another-object", STARTED)
class TakesAnyAnswer(SdoClient):
    """Does not compare the index of an SDO answer."""

    def answers(self, answer, request):
        return True


@caught_by("sdo/node-misses-a-request", NO_RECOVERY)
class HasNoSdoTimeout(SdoClient):
    """Waits for an SDO answer for ever."""

    def await_answer(self, request, timeout):
        return super().await_answer(request, 3600)


@caught_by("sdo/node-answers-oddly", NOT_STARTED)
class NeedsTheSize(SdoClient):
    """Refuses an SDO answer without a size."""

    def size_of(self, answer, entry):
        if not answer[0] & 1:
            raise Trouble("an answer without a size")
        return super().size_of(answer, entry)


@caught_by("sdo/node-answers-oddly", NOT_STARTED)
class HasAShortSdoTimeout(SdoClient):
    """Waits only 5 ms for an SDO answer."""

    def await_answer(self, request, timeout):
        return super().await_answer(request, 0.005)


@caught_by("sdo/node-aborts-the-preset", MOVED)
class IgnoresAnAbortedPreset(Master):
    """Ignores an aborted preset."""

    def preset(self):
        with contextlib.suppress(Aborted):
            super().preset()


# The recovery

@caught_by("power/node-off-twice", NO_RECOVERY)
class RecoversOnce(Master):
    """Recovers only once."""

    def start(self):
        self.starts = getattr(self, "starts", 0) + 1
        if self.starts > 2:
            self.rest(3600)
        super().start()


@caught_by("power/node-off-twice", NO_RECOVERY)
class GivesUpAfterTwoTries(Master):
    """Gives up a lost node after two tries."""

    def bring_up(self):
        for _ in range(2):
            with contextlib.suppress(Trouble):
                return super().bring_up()
        self.rest(3600)


class OnlyStartsAgain(Master):
    def bring_up(self):
        if is_first_time(self):
            super().bring_up()
        else:
            self.await_boot_up()
            self.set_up_communication()


@caught_by("power/node-power-cycle", NOT_CONFIGURED)
class SkipsTheScalingAfterAPowerCycle(OnlyStartsAgain):
    """Sets only the heartbeat and the PDO after a power cycle, so the scaling is the factory's."""


@caught_by("firmware/node-watchdog-reset", NOT_CONFIGURED, "line-late")
class OnlySendsStart(Master):
    """Sends only NMT start after a node's restart."""

    def bring_up(self):
        if is_first_time(self):
            super().bring_up()


@caught_by("power/node-restarts-unheard", NOT_CONFIGURED, "line-late")
class ConfiguresOnlyAfterABootUp(Master):
    """Takes a node for configured unless it has heard it boot."""

    def bring_up(self):
        if is_first_time(self):
            super().bring_up()
        else:
            self.sdo.read(co.VENDOR_ID)  # raises Booted
            self.set_up_communication()


@caught_by("power/node-scaling-and-preset", MOVED)
class PresetsOnce(Master):
    """Presets only at its first start, and does not store that."""

    def preset(self):
        if is_first_time(self):
            super().preset()


@caught_by("firmware/node-stops", NO_RECOVERY)
class RecoversWithoutAReset(Master):
    """Asks a node by SDO again without an NMT command first."""

    def reset(self):
        self.BOOT_TIME = 0.3


@caught_by("can/drop-cable-pulled", NO_RECOVERY)
class NeverRecovers(Master):
    """Never uses a node again after an alarm."""

    def fail(self, reason):
        super().fail(reason)
        self.rest(3600)


@caught_by("can/bus-off", FALSE_RECOVERY)
class ClearsTheAlarmByTime(Master):
    """Clears its alarm after a time, while the node is still gone."""

    def bring_up(self):
        if not is_first_time(self):
            self.panel.ok()
        super().bring_up()


@caught_by("can/silence", NO_ALARM)
class AlarmsOnce(Master):
    """Shows only its first alarm."""

    def fail(self, reason):
        if is_first_time(self):
            super().fail(reason)


@caught_by("power/node-power-cycle", NO_ALARM)
class RecoversInSilence(Master):
    """Starts a lost node again without an alarm."""

    def operate(self):
        with contextlib.suppress(Trouble):
            super().operate()
        self.await_boot_up()


@caught_by("firmware/node-watchdog-reset", NO_RECOVERY)
class DiesOfABootUp(Master):
    """Gives the alarm, and ends with a failure, when a running node boots."""

    def operate(self):
        try:
            super().operate()
        except Trouble as trouble:
            self.fail(str(trouble))
            sys.exit(1)


# Heartbeat, guarding, emergencies and PDOs

@caught_by("can/heartbeat-lost", NO_ALARM)
class IgnoresTheHeartbeat(Master):
    """Does not watch the heartbeat."""

    def check_life_sign(self, now):
        pass


@caught_by("can/one-heartbeat-lost", FALSE_ALARM)
class NeedsEachHeartbeat(Master):
    """Trips on one lost heartbeat."""

    def check_life_sign(self, now):
        super().check_life_sign(now + self.LIFE_SIGN_PERIOD)


@caught_by("can/guarding-toggle", NO_ALARM)
class IgnoresTheToggle(Master):
    """Does not check the toggle bit of a guarding answer."""

    def check_toggle(self, toggle):
        pass


@caught_by("can/pdos-stop", NO_ALARM)
class IgnoresThePdoAge(Master):
    """Keeps using the last PDO while the heartbeat goes on."""

    def check_pdo_age(self, now):
        pass


@caught_by("can/pdos-stop", NO_ALARM)
class HasALongPdoTimeout(Master):
    """Notices a missing PDO only after a second."""

    def check_pdo_age(self, now):
        super().check_pdo_age(now - 1)


@caught_by("can/one-pdo-lost", FALSE_ALARM)
class NeedsEachPdo(Master):
    """Trips on one lost PDO."""

    def check_pdo_age(self, now):
        super().check_pdo_age(now + self.PDO_TIMEOUT - 1.5 * self.PDO_PERIOD)


@caught_by("can/pdos-short", NO_ALARM)
class TakesShortPdos(Master):
    """Fills a short PDO with zeros."""

    def take_pdo(self, frame):
        super().take_pdo(co.Frame(frame.id, frame.data.ljust(4, b"\0"), frame.time))


@caught_by("can/other-nodes-pdos", FALSE_ALARM)
class TakesAnyNodesPdo(Master):
    """Looks at a PDO's function code, but not at its node-ID."""

    def take(self, frame):
        if frame.id & 0x780 == co.TPDO1:
            self.take_pdo(frame)
        else:
            super().take(frame)


@caught_by("can/other-nodes-pdos", NO_ALARM)
class CountsAnyNodesPdo(Master):
    """Has one time-out for the PDOs of all nodes."""

    def take(self, frame):
        if frame.id & 0x780 == co.TPDO1:
            self.pdo_time = frame.time
        super().take(frame)


@caught_by("can/babbling", NO_ALARM)
class NeedsAnIdleBus(Master):
    """Looks at its time-outs only while no frame comes."""

    def receive(self):
        while (frame := super().receive()) and frame.id < co.EMERGENCY:
            pass
        return frame


@caught_by("firmware/unknown-emergency", NO_ALARM)
class KnowsOnlyListedEmergencies(Master):
    """Ignores an emergency that the manual does not list."""

    def take_emergency(self, code, register):
        if code < 0xFF0A:
            super().take_emergency(code, register)


@caught_by("sensor/weak-field", NO_WARNING)
class IgnoresWarnings(Master):
    """Ignores an emergency whose error register is clear."""

    def take_emergency(self, code, register):
        if register:
            super().take_emergency(code, register)


@caught_by("can/error-passive", NO_WARNING)
class IgnoresBusEmergencies(Master):
    """Ignores the emergencies about the bus."""

    def take_emergency(self, code, register):
        if code >> 8 != 0x81:
            super().take_emergency(code, register)


@caught_by("sensor/battery-low", "operational, throughout")
class StopsForAWarning(Master):
    """Resets a node for a mere warning."""

    def take_emergency(self, code, register):
        super().take_emergency(code, register or 1)


# The position

@caught_by("sensor/noise-burst", NO_ALARM)
class TakesAnyPosition(Motion):
    """Does not judge the position."""

    def check(self, turns, time):
        pass


@caught_by("sensor/node-position-freezes", NO_ALARM)
class ChecksOnlyTheSpeed(Motion):
    """Checks the position only against a highest speed."""

    def check(self, turns, time):
        if abs(turns - self.samples[-1][1]) > 20 * (time - self.samples[-1][0] + 0.005):
            raise Trouble("too fast")


@caught_by("sensor/node-loses-a-turn", NO_ALARM)
class ChecksOnlyTheAngle(Motion):
    """Checks only the angle within the turn."""

    def step_to(self, counts):
        return (super().step_to(counts) + 0.5) % 1 - 0.5


@caught_by("sensor/node-loses-a-turn", NO_ALARM)
class ChecksOnlyForwards(Motion):
    """Finds a jump forwards, but none backwards."""

    def take(self, counts, time):
        if self.is_known() and self.step_to(counts) < -0.5:
            self.samples.clear()
        super().take(counts, time)


@caught_by("sensor/noise-burst", NO_ALARM)
class DropsOutliers(Motion):
    """Drops an implausible position without an alarm."""

    def take(self, counts, time):
        with contextlib.suppress(Trouble):
            super().take(counts, time)


@caught_by("sensor/wrap-at-32-bits", FALSE_ALARM)
class TakesAWrapForAJump(Motion):
    """Takes the wrap of a preset position for a jump."""

    def step_to(self, counts):
        return (counts - self.counts) / self.counts_per_turn


@caught_by("sensor/wrap-at-32-bits", FALSE_ALARM)
class TakesAStopForAFreeze(Motion):
    """Takes a shaft that has stopped for a frozen position."""

    def check(self, turns, time):
        super().check(turns, time)
        if abs(turns) > 1 and abs(turns - self.samples[0][1]) < 0.001:
            raise Trouble("the position is frozen")


@caught_by("sensor/node-jumps-at-rest", NO_ALARM)
class ChecksOnlyInMotion(Motion):
    """Checks the position only while the shaft turns."""

    def check(self, turns, time):
        if abs(self.samples[-1][1] - self.samples[0][1]) > 0.01:
            super().check(turns, time)
        elif abs(turns - self.samples[-1][1]) > 0.1:
            self.samples.clear()


@caught_by("sensor/node-jumps-at-rest", NO_ALARM)
class ChecksPositionsUntilARestart(Master):
    """No longer checks the position after a node's restart."""

    def start(self):
        super().start()
        if not is_first_time(self):
            self.position.check = lambda turns, time: None


# CANopen Safety

@caught_by("safety/inverted-frame-wrong", NO_ALARM)
class DoesNotCompareThePair(SrdoConsumer):
    """Does not compare the two frames of an SRDO."""

    def check_content(self, plain, inverted):
        pass


@caught_by("safety/last-bit-wrong", NO_ALARM)
class ComparesHalfThePair(SrdoConsumer):
    """Compares only the first two bytes of an SRDO."""

    def check_content(self, plain, inverted):
        super().check_content(plain[:2] * 2, inverted[:2] * 2)


@caught_by("safety/inverted-frame-wrong", NO_ALARM)
class ForgivesOneBadPair(SrdoConsumer):
    """Trips only at the second bad pair."""

    def check_content(self, plain, inverted):
        try:
            super().check_content(plain, inverted)
        except Trouble:
            if not is_first_time(self):
                raise


@caught_by("safety/inverted-frame-late", NO_ALARM, "line-late")
class HasNoValidationTime(SrdoConsumer):
    """Does not watch the validation time."""

    def check_validation_time(self, now):
        pass


@caught_by("safety/inverted-frame-missing", NO_ALARM, "line-late")
class DropsALonePlainFrame(SrdoConsumer):
    """Drops a plain frame without its inverted one, and gives no alarm."""

    def check_validation_time(self, now):
        try:
            super().check_validation_time(now)
        except Trouble:
            self.plain = None


@caught_by("safety/inverted-frame-just-in-time", FALSE_ALARM)
class HasAShortValidationTime(SrdoConsumer):
    """Allows only 5 ms between the two frames of an SRDO."""

    def check_validation_time(self, now):
        super().check_validation_time(now + 0.015)


@caught_by("safety/frames-out-of-order", NO_ALARM)
class TakesEitherOrder(Master):
    """Takes the two frames of an SRDO in either order."""

    def take(self, frame):
        plain_id = co.PLAIN_SRDO + 2 * self.node
        if frame.id == plain_id + 1 and not self.srdo.plain:
            super().take(self.bus.receive(1))
        super().take(frame)


@caught_by("safety/configuration-lost", NO_ALARM)
class HasNoCycleTime(SrdoConsumer):
    """Does not watch the safeguard cycle time."""

    def check_cycle_time(self, now):
        pass


@caught_by("safety/refresh-overrun", NO_ALARM, "line-late")
class HasALongCycleTime(SrdoConsumer):
    """Allows twice its safeguard cycle time."""

    def check_cycle_time(self, now):
        super().check_cycle_time(now - self.safeguard_cycle_time)


@caught_by("safety/configuration-invalid", NO_ALARM)
class NeedsNoFirstSrdo(Master):
    """Runs without SRDOs if the safety configuration is not valid."""

    def check_safety_configuration(self):
        self.options.safety = self.sdo.read(co.CONFIGURATION_VALID) == co.VALID


@caught_by("safety/stale-data", NO_ALARM)
class TrustsTheSafePosition(Master):
    """Takes each well-formed SRDO for a fresh position."""

    def take_safe_position(self, frame):
        pass


@caught_by("safety/positions-creep-apart", NO_ALARM)
class DoesNotCompareThePositions(Comparison):
    """Checks the safe position for jumps, but not against the plain one."""

    def check(self, one, other):
        pass


@caught_by("safety/safe-position-wraps", FALSE_ALARM)
class TakesASafeWrapForAJump(Master):
    """Takes the wrap of the safe position for a jump."""

    def take_safe_position(self, frame):
        counts = int.from_bytes(frame.data, "little")
        if self.safe_position.samples and abs(counts - self.safe_position.counts) > 1 << 31:
            raise Trouble("the safe position jumps")
        super().take_safe_position(frame)


@caught_by("safety/wrong-after-restart", NO_ALARM)
class ChecksSrdosUntilARestart(Master):
    """No longer checks SRDOs after a node's restart."""

    def check_safety_configuration(self):
        super().check_safety_configuration()
        self.options.safety = is_first_time(self)


@caught_by("several/buses-disagree", NO_ALARM)
class DoesNotCompareTheBuses(Master):
    """Does not compare a CANopen encoder with the EtherCAT encoder on its shaft."""

    def take_pdo(self, frame):
        self.cross_comparison.TOLERANCE = 1e9
        super().take_pdo(frame)


def main():
    mutant = CLASSES[sys.argv.pop(1)]
    setattr(co, mutant.__mro__[-2].__name__, mutant)
    # Imported only now, so that its classes derive from the mutant.
    program = "canopen_and_ethercat_master" if "--ethercat" in sys.argv else "canopen_master"
    importlib.import_module(program).main()
