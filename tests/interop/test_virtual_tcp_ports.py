"""A master's TCP server in virtual time, whose port must not depend on other jobs."""
import socket

from virtual_run import ENCODER, PYTHON, UNTIL_EXIT, lines_of, run_virtual

MASTER = """
import errno, socket, sys
address = ("127.0.0.1", int(sys.argv[1]))
server = socket.create_server(address)
client = socket.create_connection(address)
client.send(b"own")
accepted = server.accept()[0]
print(accepted.recv(3).decode(), server.getsockname()[1], accepted.getsockname()[1],
      client.getpeername()[1])
try:
    socket.create_server(address)
except OSError as error:
    print(errno.errorcode[error.errno])
"""


def test_a_run_has_a_tcp_port_to_itself_while_another_program_holds_it(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as other:
        port = other.getsockname()[1]
        result = run_virtual(tmp_path, ENCODER + UNTIL_EXIT, [*PYTHON, "-c", MASTER, str(port)])
    assert result["verdict"] == "passed", result
    assert [text for _, text in lines_of(result)] == [f"own {port} {port} {port}", "EADDRINUSE"]
