"""The reference master for EtherCAT with one bad habit each.

main() takes the arguments NAME [OPTION...] INTERFACE. docs/examples must be in the module path.
Each class overrides one method of one part of the master. Its docstring is the habit.
"""
import contextlib
import os
import struct
import sys
import time

import ethercat_master
import tasks
from ethercat_clock import SYNC0_PERIOD, SYNC0_START, WINDOW_NS, Clock
from ethercat_encoder import SII_PRODUCT, SII_VENDOR, START_UP_LIST, Encoder
from ethercat_link import FPRD, FPWR, FRMW, Fault, Link
from ethercat_mailbox import DOWNLOADED, SDO, Aborted, Mailbox, Unanswered
from ethercat_master import MOST_DISAGREEMENT, Master, Status
from ethercat_position import RANGE, STEPS_PER_TURN, Plausibility
from ethercat_slave import (ACKNOWLEDGE, AL_STATUS, ERROR, OP, SAFEOP, SII_CONTROL, SII_DATA,
                            SII_READ, SYNC_ACTIVATION, Slave)
from tasks import Wait

PARTS = Link, Slave, Mailbox, Clock, Plausibility, Encoder, Status
MUTANTS = []
NULL_MASTERS = []
SII_SERIAL = 0x0E

# How a scenario fails a habit.
NO_ALARM = r"'\^alarm', within"
FALSE_ALARM = r"'\^alarm', at no time"
NO_WARNING = r"warning\|alarm\)', within"
FALSE_WARNING = r"warning\|alarm\)', at no time"
NO_RECOVERY = r"'\^ok', within|state op, within"
FALSE_RECOVERY = r"'\^ok', at no time"
REACHES_OP = "state op, at no time"
NO_REQUEST = "requests op"
NOT_CONFIGURED = "configured|had set"
POSITION_LOST = "position"
NOT_CYCLING = "process data"


def mutant(scenario, symptom, style="line"):
    def register(part):
        part.scenario, part.symptom, part.style = scenario, symptom, style
        MUTANTS.append(part)
        return part
    return register


def null_master(master):
    NULL_MASTERS.append(master)
    return master


async def call_later(seconds, function, *arguments):
    await Wait(seconds)
    function(*arguments)


async def run_until(coroutine, is_over):
    """Drops the coroutine at its first pause at which is_over() holds."""
    with contextlib.closing(coroutine):
        for wait in coroutine.__await__():
            if is_over():
                return
            await wait


@null_master
class StopsAfterStart(Master):
    def stop(self):
        time.sleep(3600)

    async def cycle(self):
        if all(status.running for status in self.statuses.values()):
            self.stop()
        await super().cycle()


@null_master
class ExitsAfterStart(StopsAfterStart):
    def stop(self):
        os._exit(0)


# Frames and working counters

@mutant("cabling/ten-lost-frames", NO_ALARM)
class IgnoresLostFrames(Encoder):
    """Counts wrong working counters, but not frames that stay away"""
    def take_cycle(self, answer, datagrams):
        self.sample = None
        self.last_answer = self.last_answer if answer else None
        if answer:
            super().take_cycle(answer, datagrams)


@mutant("cabling/ten-lost-frames", NO_ALARM)
class TripsOneFrameLate(Encoder):
    """Trips one lost frame later than specified"""
    def count_miss(self):
        self.misses += 1
        if self.misses > self.fatal_frames:
            raise Fault("no inputs")


@mutant("cabling/nine-lost-frames", FALSE_ALARM)
class TripsOneFrameEarly(Encoder):
    """Trips one lost frame earlier than specified"""
    def count_miss(self):
        self.misses += 1
        if self.misses >= self.fatal_frames - 1:
            raise Fault("no inputs")


@mutant("cabling/nine-lost-frames", FALSE_ALARM)
class CountsLossesInAll(Encoder):
    """Counts lost frames in all, and not in a row"""
    def count_good_cycle(self):
        self.good_cycles += 1


@mutant("cabling/sporadic-loss", FALSE_ALARM)
class NeverRepeatsADatagram(Link):
    """Takes one lost acyclic frame for a failed encoder"""
    async def transfer(self, datagram):
        if answer := await self.exchange([datagram]):
            return answer.datagrams[0]
        raise Fault("no frame comes back")


@mutant("cabling/wrong-working-counter", NO_ALARM)
class IgnoresWorkingCounter(Encoder):
    """Ignores the working counter"""
    def is_served(self, inputs):
        return True


@mutant("cabling/high-working-counter", NO_ALARM)
class TakesHighWorkingCounter(Encoder):
    """Takes a working counter that is too high"""
    def is_served(self, inputs):
        return inputs.working_counter >= 1


@mutant("cabling/stray-frames", FALSE_ALARM)
class IgnoresFrameIndex(Link):
    """Takes an old frame for the answer"""
    def indexes_answered_by(self, frame):
        return list(self.under_way)


@mutant("cabling/late-frames", NO_ALARM)
class WaitsForLateFrames(Link):
    """Waits for a frame far beyond its cycle"""
    def __init__(self, interface, timeout_s, tries):
        super().__init__(interface, 1.0, tries)


@mutant("cabling/damaged-frames", "0300h")
class NeverReadsErrorCounters(Encoder):
    """Never reads the error counters"""
    async def check_cable(self):
        pass


@mutant("cabling/damaged-frames", NO_WARNING)
class HidesErrorCounters(Encoder):
    """Reads the error counters, but reports nothing"""
    async def check_cable(self):
        await self.slave.take_error_count()


# Alarm and recovery

@mutant("cabling/cable-pulled", NO_RECOVERY)
class NeverRecovers(Master):
    """Never uses an encoder again"""
    async def pause_before_retry(self, encoder, has_run):
        await (Wait() if has_run else super().pause_before_retry(encoder, has_run))


@mutant("cabling/cable-pulled", "exited with 1")
class ExitsAfterAlarm(Master):
    """Gives the alarm, and ends with a failure"""
    async def pause_before_retry(self, encoder, has_run):
        if has_run:
            os._exit(1)
        await super().pause_before_retry(encoder, has_run)


@mutant("cabling/cable-pulled-again", NO_RECOVERY)
class RecoversOnlyOnce(Master):
    """Recovers only once"""
    losses = 0

    async def pause_before_retry(self, encoder, has_run):
        self.losses += has_run
        await (Wait() if self.losses > 1 else super().pause_before_retry(encoder, has_run))


@mutant("cabling/cable-pulled-again", NO_ALARM)
class AlarmsOnlyOnce(Status):
    """Reports only the first loss"""
    recoveries = 0

    def say(self, kind, text):
        self.recoveries += kind == "ok"
        if kind != "alarm" or self.recoveries < 2:
            super().say(kind, text)


@mutant("cabling/long-outage", NO_RECOVERY)
class GivesUpAfterFiveTries(Master):
    """Gives up after five attempts to recover"""
    tries = 0

    async def pause_before_retry(self, encoder, has_run):
        self.tries = 0 if has_run else self.tries + 1
        await (Wait() if self.tries >= 5 else super().pause_before_retry(encoder, has_run))


@mutant("cabling/flapping-link", NO_RECOVERY)
class StuckByFailedRecovery(Master):
    """Is stuck when an attempt to recover fails"""
    async def pause_before_retry(self, encoder, has_run):
        failed_again = not has_run and encoder.home_offset is not None
        await (Wait() if failed_again else super().pause_before_retry(encoder, has_run))


@mutant("cabling/cable-missing-at-start", NO_RECOVERY)
class ScansOnlyOnce(Master):
    """Gives up if the line is empty at its start"""
    async def pause_before_retry(self, encoder, has_run):
        never_ran = encoder.home_offset is None
        await (Wait() if never_ran else super().pause_before_retry(encoder, has_run))


@mutant("start-up/blank-sii", NO_ALARM)
class HidesFailedStart(Master):
    """Does not report a start-up that fails"""
    def trip(self, encoder, fault):
        if encoder.home_offset is not None:
            super().trip(encoder, fault)


@mutant("cabling/cable-pulled", FALSE_RECOVERY)
class ClearsAlarmByTime(Master):
    """Takes its alarm back after a while, though the fault lasts"""
    async def pause_before_retry(self, encoder, has_run):
        await super().pause_before_retry(encoder, has_run)
        if has_run:
            self.statuses[encoder].run()


@mutant("cabling/cable-pulled", "0x1001|1001h", "latched")
class ReleasesOnAcknowledge(Status):
    """Uses the encoder after an acknowledge, though the fault lasts"""
    def acknowledge(self):
        if self.latched and self.reason:
            self.latched = False
            tasks.start(call_later(0.01, self.run))
        super().acknowledge()


@mutant("cabling/cable-pulled", NO_ALARM)
class AlarmsLate(Status):
    """Reports a fault only after seconds"""
    def say(self, kind, text):
        tasks.start(call_later(30 if kind == "alarm" else 0, super().say, kind, text))


@mutant("sensor/heat", FALSE_WARNING)
class AlwaysWarns(Encoder):
    """Warns all the time"""
    async def check_warnings(self):
        self.warn(f"6505h is {await self.mailbox.upload(0x6505, 0, 2):04X}h at {time.monotonic()}")


# States

@mutant("firmware/quiet-fall-to-safeop", NO_REQUEST)
class NeverReadsState(Encoder):
    """Does not watch AL status"""
    async def check_state(self):
        pass


@mutant("firmware/quiet-fall-to-safeop", NO_REQUEST)
class WatchesOnlyErrorBit(Encoder):
    """Watches only the error bit of AL status"""
    async def check_state(self):
        if (await self.slave.read_state())[0] & ERROR:
            raise Fault("it shows an error")


@mutant("firmware/fall-out-of-op", NO_RECOVERY)
class OnlyRequestsOp(Encoder):
    """Asks for OP again without acknowledging the error"""
    async def start(self):
        with contextlib.suppress(Fault):
            while (await self.slave.read_state())[0] & ERROR:
                await self.slave.request_state(OP)
                await Wait(0.1)
        await super().start()


@mutant("firmware/fall-to-init", NO_RECOVERY)
class SkipsStatesOnRecovery(Encoder):
    """Goes straight to OP if the encoder still has its address"""
    async def start(self):
        try:
            await self.slave.read_state()
        except Fault:
            return await super().start()
        await self.slave.change_state(OP | ACKNOWLEDGE)
        await self.enter_op()


@mutant("power/power-cycle-in-op", NO_RECOVERY)
class AddressesOnlyOnce(Slave):
    """Does not give a restarted encoder its address again"""
    has_address = False

    async def assign_address(self):
        if not self.has_address:
            await super().assign_address()
        self.has_address = True


@mutant("start-up/slow-state-changes", NO_RECOVERY)
class ImpatientWithStates(Slave):
    """Allows a state change only 200 ms"""
    def __init__(self, link, position, state_timeout_s):
        super().__init__(link, position, 0.2)


@mutant("start-up/firmware-hangs", NO_ALARM)
class WaitsForEverForStates(Slave):
    """Waits for a state change for ever"""
    def __init__(self, link, position, state_timeout_s):
        super().__init__(link, position, 3600)


@mutant("start-up/refused-state", "0134h")
class NeverReadsStatusCode(Slave):
    """Does not read why a state was refused"""
    async def read_state(self):
        return (await self.read(AL_STATUS, "<H"))[0] & 0x1F, 0


@mutant("start-up/stuck-in-safeop", FALSE_RECOVERY)
class TakesSafeopForOp(Slave):
    """Takes SAFEOP for OP once it has asked for that"""
    async def read_state(self):
        state, code = await super().read_state()
        request, = await self.read(0x120, "B")
        return OP if (request, state) == (OP, 4) else state, code


@mutant("start-up/steady-cycle", "cycle")
class RunsAtHalfRate(Master):
    """Has another cycle than its project says"""
    async def cycle(self):
        await super().cycle()
        await Wait(self.options.cycle)


# Waiting

@mutant("start-up/slow-encoder", NO_RECOVERY)
class IgnoresSiiBusyBit(Slave):
    """Reads the SII data without a look at the busy bit"""
    async def read_sii(self, word):
        await Wait(0.01)
        answer = await self.link.exchange([
            self.datagram(FPWR, SII_CONTROL, struct.pack("<HI", SII_READ, word)),
            self.datagram(FPRD, SII_DATA, bytes(4))])
        return int.from_bytes(answer.datagrams[1].data, "little") if answer else 0


@mutant("start-up/slow-encoder", "sii-read-while-busy")
class ReadsSerialNumberTooEarly(Encoder):
    """Reads the serial number too early, and never notices that it is wrong"""
    async def check_identity(self):
        await super().check_identity()
        await IgnoresSiiBusyBit.read_sii(self.slave, SII_SERIAL)


@mutant("start-up/slow-encoder", NO_RECOVERY)
class DoesNotAwaitSafeop(Slave):
    """Asks for OP right after SAFEOP"""
    async def change_state(self, request):
        await (self.request_state if request == SAFEOP else super().change_state)(request)


@mutant("start-up/slow-encoder", NO_RECOVERY)
class ReadsMailboxAfterFixedPause(Mailbox):
    """Looks for an SDO answer only once, after 5 ms"""
    async def ask(self, command, index, subindex, data):
        await self.send(SDO.pack(command, index, subindex, data))
        await Wait(0.005)
        if not (answer := await self.receive()):
            raise Unanswered(f"it does not answer for {index:04X}h")
        command, _, _, data = SDO.unpack(answer)
        return command, data


# Identity

@mutant("start-up/wrong-encoder", REACHES_OP)
class ChecksOnlyVendor(Encoder):
    """Does not check the product code"""
    async def check_identity(self):
        if await self.slave.read_sii(SII_VENDOR) != self.model.vendor:
            raise Fault("wrong vendor")


@mutant("start-up/other-vendor", REACHES_OP)
class ChecksOnlyProduct(Encoder):
    """Does not check the vendor"""
    async def check_identity(self):
        if await self.slave.read_sii(SII_PRODUCT) != self.model.product:
            raise Fault("wrong product")


@mutant("start-up/wrong-encoder", REACHES_OP)
class ChecksIdentityInOp(Encoder):
    """Checks the identity only after it has started the encoder"""
    async def start(self):
        self.check_identity = lambda: Wait(0)
        await super().start()
        await Encoder.check_identity(self)


@mutant("power/encoder-swapped", REACHES_OP)
class ChecksIdentityOnce(Encoder):
    """Checks the identity only at the first start"""
    async def check_identity(self):
        if self.home_offset is None:
            await super().check_identity()


# The start-up list and the mailbox

@mutant("power/parameters-after-power-cycle", "writes")
class ConfiguresOnlyOnce(Mailbox):
    """Writes no parameter after a restart"""
    written = 0

    async def download(self, *entry):
        if self.written <= len(START_UP_LIST):
            await super().download(*entry)
            self.written += 1


@mutant("power/parameters-after-power-cycle", NOT_CONFIGURED)
class ScalesOnlyOnce(Encoder):
    """Skips its scaling after a restart"""
    async def write_start_up_list(self):
        for entry in START_UP_LIST:
            if entry[0] < 0x6000 or self.home_offset is None:
                await self.mailbox.download(*entry)


@mutant("power/scaling-after-restart", POSITION_LOST)
class PresetsOnlyOnce(Encoder):
    """Skips its preset after a restart"""
    async def preset(self):
        if self.home_offset is None:
            await super().preset()


@mutant("start-up/steady-cycle", "preset-before-scaling")
class PresetsBeforeScaling(Encoder):
    """Writes the preset before the scaling is in force"""
    async def start(self):
        self.preset = lambda: Wait(0)
        self.start_clock = lambda: self.write_preset(0)
        await super().start()


@mutant("sdo/mailbox-aborts", REACHES_OP)
class IgnoresAborts(Mailbox):
    """Ignores SDO aborts"""
    async def ask(self, command, index, subindex, data):
        try:
            return await super().ask(command, index, subindex, data)
        except Aborted:
            return DOWNLOADED if command & 0x20 else 0x43, 0


@mutant("sdo/mailbox-aborts-one-write", REACHES_OP)
class IgnoresAbortedWrite(Mailbox):
    """Ignores an aborted write"""
    async def download(self, *entry):
        with contextlib.suppress(Aborted):
            await super().download(*entry)


@mutant("sdo/mailbox-aborts-one-write", REACHES_OP)
class ChecksOnlyLastWrite(Encoder):
    """Looks only at the result of the last write of its list"""
    async def write_start_up_list(self):
        for entry in START_UP_LIST[:-1]:
            with contextlib.suppress(Fault):
                await self.mailbox.download(*entry)
        await self.mailbox.download(*START_UP_LIST[-1])


@mutant("sdo/mailbox-aborts-the-preset", POSITION_LOST)
class IgnoresAbortedPreset(Encoder):
    """Ignores an aborted preset"""
    async def write_preset(self, position):
        with contextlib.suppress(Aborted):
            await super().write_preset(position)


@mutant("sdo/mailbox-fails-a-write-once", NOT_CONFIGURED)
class IgnoresUnansweredWrite(Mailbox):
    """Goes on when a write gets no answer"""
    async def download(self, *entry):
        deadline = time.monotonic() + 0.9 * self.timeout_s
        await run_until(super().download(*entry), lambda: time.monotonic() > deadline)


@mutant("sdo/mailbox-fails-a-write-once", NOT_CONFIGURED)
class TakesEmergencyForAnswer(Mailbox):
    """Takes an emergency for the answer to a write"""
    async def download(self, *entry):
        before = len(self.emergencies)
        await run_until(super().download(*entry), lambda: len(self.emergencies) > before)


@mutant("sdo/mailbox-emergency-for-an-answer", NO_WARNING)
class DropsEmergencyDuringSdo(Mailbox):
    """Drops an emergency that comes while it waits for an answer"""
    async def ask(self, *request):
        await self.receive()
        before = list(self.emergencies)
        answer = await super().ask(*request)
        self.emergencies = before
        return answer


@mutant("sdo/mailbox-answers-for-another-object", REACHES_OP)
class IgnoresSdoIndex(Mailbox):
    """Does not compare the index of an SDO answer"""
    def belongs_to(self, request, answer):
        return True


@mutant("sdo/mailbox-misses-a-request", NO_RECOVERY)
class WaitsForEverForSdo(Mailbox):
    """Waits for an SDO answer for ever"""
    def __init__(self, slave, timeout_s):
        super().__init__(slave, 3600)


@mutant("sdo/mailbox-answers-oddly", NO_RECOVERY)
class ImpatientWithSdo(Mailbox):
    """Waits only 10 ms for an SDO answer"""
    def __init__(self, slave, timeout_s):
        super().__init__(slave, 0.01)


@mutant("sdo/mailbox-lost-read", "state init")
class RestartsInPlaceOfRepeat(Mailbox):
    """Restarts from INIT in place of a repeat request"""
    async def request_repeat(self):
        raise Fault("a message is lost")


@mutant("sdo/mailbox-lost-read", "state init")
class PausesAndRestarts(Mailbox):
    """Pauses for a second before such a restart"""
    async def request_repeat(self):
        await Wait(1)
        raise Fault("a message is lost")


@mutant("sdo/mailbox-lost-read", "080Eh")
class NeverRequestsRepeat(Mailbox):
    """Never asks for a lost message again"""
    async def request_repeat(self):
        pass


# Diagnoses

@mutant("firmware/emergency-in-the-mailbox", NO_ALARM)
class IgnoresEmergencies(Encoder):
    """Ignores emergencies"""
    async def check_emergencies(self):
        self.mailbox.emergencies = []


@mutant("sensor/dirty-disc", NO_WARNING)
class IgnoresHarmlessEmergencies(Encoder):
    """Ignores an emergency whose error register is 0"""
    async def check_emergencies(self):
        await self.mailbox.receive()
        self.mailbox.emergencies = [one for one in self.mailbox.emergencies if one[1]]
        await super().check_emergencies()


@mutant("sensor/position-error", FALSE_RECOVERY)
class NeverReadsAlarms(Encoder):
    """Never reads 6503h, so it uses an encoder again whose error lasts"""
    async def check_alarms(self):
        pass


@mutant("firmware/hardware-check", FALSE_RECOVERY)
class HeedsOnlyPositionError(Encoder):
    """Heeds only bit 0 of 6503h"""
    async def check_alarms(self):
        if await self.mailbox.upload(0x6503, 0, 2) & 1:
            raise Fault("it has a position error")


@mutant("sensor/heat", NO_WARNING)
class NeverReadsWarnings(Encoder):
    """Never reads 6505h"""
    async def check_warnings(self):
        pass


@mutant("firmware/operating-time", NOT_CYCLING)
class StopsOnWarning(Encoder):
    """Stops the encoder for a warning"""
    async def check_warnings(self):
        if await self.mailbox.upload(0x6505, 0, 2):
            raise Fault("it warns")


# The position

@mutant("sensor/position-jumps", NO_ALARM)
class TrustsEveryPosition(Plausibility):
    """Does not check the position"""
    def check(self, sample):
        pass


@mutant("sensor/position-jumps-back", NO_ALARM)
class SeesOnlyJumpsAhead(Plausibility):
    """Checks only for a step ahead that is too large"""
    def deviation(self, last, sample, expected_way):
        return self.distance(last.position, sample.position) - abs(expected_way)


@mutant("sensor/position-freezes", NO_ALARM)
class TakesFreezeForRest(Plausibility):
    """Takes a step that is too small for a shaft that brakes"""
    def deviation(self, last, sample, expected_way):
        return abs(self.distance(last.position, sample.position)) - abs(expected_way)


@mutant("sensor/position-freezes-in-reverse", NO_ALARM)
class ChecksOnlyForwards(Plausibility):
    """Checks the position only while the shaft turns forwards"""
    def deviation(self, last, sample, expected_way):
        return super().deviation(last, sample, expected_way) if expected_way >= 0 else 0


@mutant("sensor/shaft-stops", FALSE_ALARM)
class TakesRestForFreeze(Plausibility):
    """Takes a shaft that has stopped for a frozen position"""
    has_moved = False

    def check(self, sample):
        super().check(sample)
        way = abs(self.distance((self.history or [sample])[0].position, sample.position))
        self.has_moved |= way > 100
        if self.has_moved and len(self.history) == 3 and way == 0:
            raise Fault("its position is frozen")


@mutant("sensor/position-jumps-at-rest", NO_ALARM)
class ChecksOnlyInMotion(Plausibility):
    """Checks the position only while the shaft turns"""
    def deviation(self, last, sample, expected_way):
        way = self.distance(last.position, sample.position)
        return super().deviation(last, sample, expected_way) if min(
            abs(way), abs(expected_way)) > 3 else 0


@mutant("sensor/turn-count-jumps", NO_ALARM)
class ChecksOnlyTheAngle(Plausibility):
    """Checks only the angle within the turn"""
    def distance(self, start, end):
        return (end - start + STEPS_PER_TURN / 2) % STEPS_PER_TURN - STEPS_PER_TURN / 2


@mutant("sensor/wrap-at-the-end", FALSE_ALARM)
class TakesWrapForJump(Plausibility):
    """Takes the end of the range for a jump"""
    def distance(self, start, end):
        return end - start


@mutant("sensor/wrap-at-the-end", FALSE_ALARM)
class WrapsOnlyForwards(Plausibility):
    """Allows for the end of the range in one direction only"""
    def distance(self, start, end):
        return end - start + (RANGE if end - start < -RANGE / 2 else 0)


@mutant("cabling/nine-lost-frames", FALSE_ALARM)
class ForgetsLostCycles(Encoder):
    """Takes the way during lost frames for a jump"""
    lost_ns = last_ns = 0

    def latch_times_ns(self, answer):
        if self.last_ns and not self.last_answer:
            self.lost_ns += answer.sent_ns - self.last_ns
        self.last_ns = answer.sent_ns
        times_ns = super().latch_times_ns(answer)
        return times_ns and [time_ns - self.lost_ns for time_ns in times_ns]


@mutant("sensor/position-jumps-after-restart", NO_ALARM)
class ChecksOnlyUntilRestart(Encoder):
    """Does not check the position any more after a restart"""
    starts = 0

    def watch(self):
        self.starts += 1
        if self.starts == 1:
            super().watch()


# Two encoders

@mutant("several/coupling-slips", NO_ALARM)
class NeverCompares(Master):
    """Does not compare two encoders"""
    def compare(self, first, second):
        pass


@mutant("several/coupling-slips", NO_ALARM)
class ComparesOnlySpeeds(Master):
    """Compares only the speeds of two encoders"""
    def disagree(self, steps):
        self.mounting_difference += steps
        return super().disagree(steps)


@mutant("several/first-coupling-slips", NO_ALARM)
class ComparesOneWay(Master):
    """Notices only when the second encoder falls behind"""
    def disagree(self, steps):
        return steps < -MOST_DISAGREEMENT


@mutant("several/encoders-agree", FALSE_ALARM)
class DemandsEqualPositions(Master):
    """Allows no difference between two encoders"""
    def disagree(self, steps):
        return steps != 0


@mutant("several/wrong-turn-count", FALSE_RECOVERY)
class LearnsDifferenceAgain(Master):
    """Takes any difference that two encoders have after a restart"""
    async def bring_up(self, encoder, fault, was_running):
        self.mounting_difference = None
        await super().bring_up(encoder, fault, was_running)


@mutant("several/cable-between-encoders", NOT_CYCLING)
class StopsBothEncoders(Master):
    """Stops using both encoders when one is lost"""
    def trip(self, encoder, fault):
        for each in self.encoders:
            if each is encoder or self.statuses[each].running:
                super().trip(each, fault)


@mutant("several/second-encoder-restarts", NO_RECOVERY)
class RestartsOnlyTheFirst(Master):
    """Never uses the second encoder again, but says `ok` for the first"""
    async def pause_before_retry(self, encoder, has_run):
        await super().pause_before_retry(encoder, has_run)
        while has_run and encoder.slave.position > 0:
            self.statuses[self.encoders[0]].run()
            await Wait(0.2)


@mutant("several/second-encoder-reports", NO_ALARM)
class ReadsOnlyFirstMailbox(Encoder):
    """Takes emergencies only from the first encoder"""
    async def check_emergencies(self):
        if self.slave.position == 0:
            await super().check_emergencies()


@mutant("several/first-encoder-leaves-op", NO_REQUEST)
class WatchesOnlyLastState(Encoder):
    """Watches the state of the last encoder only"""
    async def check_state(self):
        if self.slave.position == 1:
            await super().check_state()


@mutant("several/wrong-second-encoder", REACHES_OP)
class ChecksOnlyFirstIdentity(Encoder):
    """Checks the identity of the first encoder only"""
    async def check_identity(self):
        if self.slave.position == 0:
            await super().check_identity()


# Clocks

@mutant("clock/two-clocks", "no-drift-compensation")
class NeverCompensatesDrift(Clock):
    """Does not compensate the drift of the clocks"""
    def cyclic_datagrams(self):
        return [datagram for datagram in super().cyclic_datagrams() if datagram.command != FRMW]


@mutant("clock/clean-start", "sync0-start-passed")
class StartsSync0InThePast(Clock):
    """Gives SYNC0 a start time that has passed"""
    async def start_sync0(self, slave):
        await slave.write(SYNC0_PERIOD, "<I", self.cycle_ns)
        await slave.write(SYNC0_START, "<Q", self.now_ns() - 1_000_000)
        await slave.write(SYNC_ACTIVATION, "<H", 0x0300)


@mutant("clock/wrap-at-32-bits", FALSE_ALARM)
class ForgetsClockWrap(Clock):
    """Takes the wrap of a 32-bit clock for a step"""
    def lead_over_host_ns(self, reference_ns, host_ns):
        return reference_ns - host_ns - self.offset_ns


@mutant("clock/wrap-at-32-bits", "09A0h")
class StartsSync0Once(Encoder):
    """Does not start SYNC0 again after a restart"""
    async def start_clock(self):
        if self.home_offset is None:
            await super().start_clock()


@mutant("clock/clock-steps", NO_ALARM)
class NeverReadsClockDifference(Clock):
    """Does not watch the difference of the clocks"""
    def check_difference(self, datagram):
        pass


@mutant("clock/clock-steps-back", NO_ALARM)
class TakesDifferenceAsSigned(Clock):
    """Sees a difference of the clocks in one direction only"""
    def check_difference(self, datagram):
        if struct.unpack("<i", datagram.data)[0] > WINDOW_NS:
            raise Fault("its clock is off")


def master_with(part):
    if issubclass(part, Master):
        return part
    name = next(base.__name__ for base in PARTS if issubclass(part, base))
    return type(part.__name__, (Master,), {name: part})


def main():
    chosen = next(part for part in MUTANTS + NULL_MASTERS if part.__name__ == sys.argv[1])
    ethercat_master.main(master_with(chosen), sys.argv[2:])
