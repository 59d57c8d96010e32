"""The little of Kafka's protocol that the test needs: frames, a transaction's requests, and Metadata."""

import io
import socket
import struct
from dataclasses import dataclass

METADATA, ADD_PARTITIONS_TO_TXN, ADD_OFFSETS_TO_TXN, END_TXN = 3, 24, 25, 26
# From this version on, those three requests of a transaction have tagged fields and compact strings.
FIRST_WITH_TAGS = 3


class Reader:
    def __init__(self, frame: bytes) -> None:
        self.stream = io.BytesIO(frame)

    def number(self, size: int) -> int:
        return int.from_bytes(self.stream.read(size), signed=True)

    def numbers(self) -> list[int]:
        return [self.number(4) for _ in range(self.number(4))]

    def text(self) -> str:
        return self.stream.read(max(self.number(2), 0)).decode()

    def varint(self) -> int:
        byte = self.stream.read(1)[0]
        return byte if byte < 128 else byte - 128 + (self.varint() << 7)

    def skip_tags(self) -> None:
        for _ in range(self.varint()):
            self.varint()
            self.stream.read(self.varint())


def read_frame(stream: io.BufferedIOBase) -> bytes:
    size = int.from_bytes(stream.read(4))
    frame = stream.read(size)
    if not frame or len(frame) < size:
        raise ConnectionError("the connection closed")
    return frame


def send_frame(to: socket.socket, frame: bytes) -> None:
    to.sendall(len(frame).to_bytes(4) + frame)


def ask(port: int, request: bytes) -> bytes:
    with socket.create_connection(("127.0.0.1", port), timeout=10) as broker, broker.makefile("rb") as stream:
        send_frame(broker, request)
        return read_frame(stream)


def encode_text(text: str) -> bytes:
    return len(text).to_bytes(2) + text.encode()


@dataclass(frozen=True)
class AddPartitions:
    """An AddPartitionsToTxn request, in version 0, the only one that librdkafka sends."""

    partition: int
    topics: frozenset[str]

    @staticmethod
    def errors(response: bytes) -> list[int]:
        reader = Reader(response[8:])
        errors = []
        for _ in range(reader.number(4)):
            _topic = reader.text()
            for _ in range(reader.number(4)):
                _index, error = reader.number(4), reader.number(2)
                errors.append(error)
        return [error for error in errors if error]


@dataclass(frozen=True)
class AddOffsets:
    partition: int


@dataclass(frozen=True)
class EndTxn:
    client: str
    partition: int
    commits: bool
    has_tags: bool

    def is_confirmed_by(self, response: bytes) -> bool:
        reader = Reader(response[4:])
        if self.has_tags:
            reader.skip_tags()
        _throttle, error = reader.number(4), reader.number(2)
        return error == 0


def parse_request(request: bytes) -> AddPartitions | AddOffsets | EndTxn | None:
    """Each has the partition that its transactional id belongs to. None for any other request."""
    reader = Reader(request)
    kind = reader.number(2)
    if kind not in (ADD_PARTITIONS_TO_TXN, ADD_OFFSETS_TO_TXN, END_TXN):
        return None
    has_tags, _correlation, client = reader.number(2) >= FIRST_WITH_TAGS, reader.number(4), reader.text()
    if has_tags:
        reader.skip_tags()
    transactional_id = reader.stream.read(reader.varint() - 1).decode() if has_tags else reader.text()
    partition = int(transactional_id.rpartition(".")[2])
    _producer, _epoch = reader.number(8), reader.number(2)
    if kind == END_TXN:
        return EndTxn(client, partition, bool(reader.number(1)), has_tags)
    if kind == ADD_OFFSETS_TO_TXN:
        return AddOffsets(partition)
    assert not has_tags, "librdkafka sends a newer AddPartitionsToTxn"
    topics = {reader.text(): reader.numbers() for _ in range(reader.number(4))}
    return AddPartitions(partition, frozenset(topics))


@dataclass(frozen=True)
class Replicas:
    leader: int
    in_sync: list[int]


def metadata(port: int) -> dict[tuple[str, int], Replicas]:
    """Every partition of every topic, as one broker sees it."""
    # Version 4, with no client id, for all topics, creating none.
    request = struct.pack(">hhihi?", METADATA, 4, 0, -1, -1, False)
    reader = Reader(ask(port, request)[8:])
    for _ in range(reader.number(4)):
        _node, _host, _port, _rack = reader.number(4), reader.text(), reader.number(4), reader.text()
    _cluster, _controller = reader.text(), reader.number(4)
    partitions = {}
    for _ in range(reader.number(4)):
        _error, topic, _internal = reader.number(2), reader.text(), reader.number(1)
        for _ in range(reader.number(4)):
            _error, index, leader, _replicas = reader.number(2), reader.number(4), reader.number(4), reader.numbers()
            partitions[topic, index] = Replicas(leader, reader.numbers())
    return partitions
