"""The four rules of docs/links.md, in the boards' C and in the node's Python."""

import ctypes
import random

import pytest

from flockstep.onboard import frames
from flockstep.onboard.core import FlightComputer
from flockstep.onboard.frames import Kind
from tests.hil.stand_ins import c_board, frames_in, python_board, wire
from tests.support import CODEC, Bench, events_in

HELLO = frames.HELLO.pack(frames.VERSION, CODEC.dictionary.hash)
NOOP = CODEC.encode("noop")  # each is acknowledged under a new count, so a second effect would show


@pytest.fixture(params=["c", "python"])
def board(request, c_link):
    return c_board(c_link) if request.param == "c" else python_board()


def output_of(frame):
    assert frame.kind == Kind.ANSWER
    return frame.payload[frames.HEALTH.size :]


def test_the_bytes_of_version_1():
    hello = frames.HELLO.pack(1, 0x11223344)
    assert wire(Kind.HELLO, 7, hello).hex() == "00020101010b0701112233447a9b588d00"


def damaged(data):
    for at in range(len(data)):
        yield data[:at] + data[at + 1 :]
        for byte in {0x00, 0x01, 0xFF, data[at] ^ 0x10}:
            yield data[:at] + bytes([byte]) + data[at + 1 :]
            yield data[:at] + bytes([byte]) + data[at:]


def test_after_damage_at_any_offset_the_retry_is_read_and_takes_effect_once(board):
    request, computer = wire(Kind.EXCHANGE, 1, 2 * NOOP), FlightComputer()
    expected = [computer.step(2 * NOOP), computer.step(NOOP)]
    for bad in damaged(request):
        board(wire(Kind.HELLO, 0, HELLO))
        replies = frames_in(board(bad + request))
        assert {output_of(reply) for reply in replies} == {expected[0]}
        assert output_of(*frames_in(board(wire(Kind.EXCHANGE, 2, NOOP)))) == expected[1]


def test_the_bench_reads_the_frame_after_a_damaged_one():
    answer = frames.Frame(Kind.ANSWER, 9, bytes(12) + FlightComputer().step(NOOP))
    for bad in damaged(wire(*answer)):
        *before, last = frames_in(bad + wire(*answer))
        assert last == answer
        assert set(before) <= {None, answer}


def test_a_good_crc_on_too_little_is_counted_and_survived(board):
    board(wire(Kind.HELLO, 0, HELLO))
    crc_of_nothing = frames.to_wire(bytes(4))
    assert board(wire(Kind.HELLO, 5, HELLO[:-1]) + crc_of_nothing + wire(0x7F, 1)) == b""
    (answer,) = frames_in(board(wire(Kind.EXCHANGE, 1, NOOP[:-3])))
    assert frames.HEALTH.unpack_from(answer.payload)[2] == 3
    packets = CODEC.decode_all(output_of(answer))
    assert events_in({"event": [p for p in packets if p.name == "event"]}) == ["bad_packet"]


def test_an_exchange_out_of_turn_is_turned_away(board):
    def kind(sequence):
        return frames_in(board(wire(Kind.EXCHANGE, sequence, NOOP)))[0].kind

    assert kind(1) == Kind.STRANGER
    board(wire(Kind.HELLO, 0xFFFF_FFFE, HELLO))
    turns = [0xFFFF_FFFE, 0xFFFF_FFFF, 1, 0xFFFF_FFFF, 0, 0xFFFF_FFFF]
    assert [kind(n) == Kind.ANSWER for n in turns] == [False, True, False, True, True, False]


@pytest.mark.parametrize("hello", [(frames.VERSION, 1), (99, CODEC.dictionary.hash)])
def test_a_bench_that_differs_is_told_so_and_gets_nothing_more(board, hello):
    welcome, reply = frames_in(
        board(wire(Kind.HELLO, 0, frames.HELLO.pack(*hello)) + wire(Kind.EXCHANGE, 1, NOOP))
    )
    assert frames.WELCOME.unpack_from(welcome.payload)[:2] == frames.HELLO.unpack(HELLO)
    assert reply.kind == Kind.STRANGER


def test_a_hello_clears_the_core(board):
    board(wire(Kind.HELLO, 0, HELLO) + wire(Kind.EXCHANGE, 1, b"".join(Bench().configuration)))
    _, answer = frames_in(board(wire(Kind.HELLO, 0, HELLO) + wire(Kind.EXCHANGE, 1, NOOP)))
    assert output_of(answer) == FlightComputer().step(NOOP)


def test_the_longest_input_fits_and_a_longer_one_is_dropped(c_link):
    board, longest = c_board(c_link), b"\xff" * CODEC.dictionary.limits["input_bytes"]
    board(wire(Kind.HELLO, 0, HELLO))
    assert board(wire(Kind.EXCHANGE, 1, longest + b"\xff") + b"\x55" * 20_000) == b""
    assert frames_in(board(wire(Kind.EXCHANGE, 1, longest)))[0].kind == Kind.ANSWER


def test_the_c_encoder_agrees_with_the_cobs_library_at_every_run_length(c_link):
    chance, encoded = random.Random(1), ctypes.create_string_buffer(1024)
    for length in range(800):
        for alphabet in (b"\x01\xff", b"\x00", bytes(range(256))):
            frame = frames.Frame(1, 0x01010101, bytes(chance.choices(alphabet, k=length)))
            packed = ctypes.create_string_buffer(frames.pack(*frame)[:-4] + bytes(4))
            size = c_link.fs_enframe(packed, ctypes.c_size_t(5 + length), encoded)
            assert frames_in(encoded.raw[:size]) == [frame]
            assert size <= length + 9 + (length + 9) // 254 + 3


def test_c_and_python_reply_alike_to_random_traffic(c_link):
    chance, boards, kinds = random.Random(2), (c_board(c_link), python_board()), set()
    for _ in range(3000):
        payload = chance.choice([HELLO, NOOP, b"", chance.randbytes(chance.randrange(600))])
        data = bytearray(wire(chance.choice([1, 2, 2, 2, 3]), chance.randrange(3), payload))
        if chance.random() < 0.3:
            data[chance.randrange(len(data))] = chance.randrange(256)
        from_c, from_python = (
            [
                (kind, n, body[4:] if kind == Kind.ANSWER else body)  # all but the time taken
                for kind, n, body in frames_in(board(bytes(data)))
            ]
            for board in boards
        )
        assert from_c == from_python
        kinds.update(reply[0] for reply in from_c)
    assert kinds == {Kind.WELCOME, Kind.ANSWER, Kind.STRANGER}
