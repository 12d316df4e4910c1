"""State files of format version 1 that lack the records for the preset kind and fixed COB-IDs."""
import shutil

from can_client import SAVE, open_slcan
from ethercat_client import Master
from harness import DATA


def test_a_preset_in_the_reverse_direction_keeps_its_position(simulator, veth, tmp_path):
    """It was preset to 1000 at this angle, which lies between two of its 4096 units a turn."""
    shutil.copytree(DATA / "state-v1", tmp_path / "state")
    pair = veth()
    simulator("--ethercat", pair.near, "--state-dir", "state", "--start", "10.2501rev",
              "--device", "hengstler-ac58,name=reversed,sensor=ideal")
    slave = Master(pair.far).slave(0).enter_preop()
    slave.enter_op(0x10000, 4)
    assert [slave.number(index) for index in (0x6000, 0x6003, 0x6004)] == [5, 1000, 1000]


def test_a_cob_id_that_the_user_has_set_stays(simulator, tmp_path):
    """187h was stored on node 1."""
    shutil.copytree(DATA / "state-v1", tmp_path / "state")
    simulator("--can", "slcan:can.pty", "--state-dir", "state",
              "--device", "baumer-eb360-mt,name=own-cob-id")
    with open_slcan(tmp_path / "can.pty") as client:
        client.find(1)
        for old, new in (1, 7), (7, 10):
            client.write(old, 0x2101, 0, new, 1)
            client.write(old, 0x1010, 1, SAVE, 4)
            client.nmt(0x82, old)
            client.find(new)
        assert [client.read(10, index, 1) for index in (0x1800, 0x1801)] == [0x187, 0x28A]
