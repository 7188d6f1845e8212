"""One input into one frame, for `encode`. Only that command pays for importing the encoder."""

from collections import Counter
from dataclasses import replace

from robustcode.cli.input import InputFile, input_name
from robustcode.cli.output import OutputFile
from robustcode.cli.process import open_stream
from robustcode.cli.stderr import errors_about, notes_about
from robustcode.codec.frames.block import Coding
from robustcode.compression.encoder import End
from robustcode.compression.options import Options
from robustcode.compression.stream import Stream
from robustcode.files.destination import Destination, destination_of
from robustcode.files.sink import Sink

_READ_BYTES = 1 << 20
_PATIENCE_SECONDS = 0.02  # how often a silent pipe lets out what threads have finished


def stdout_appends() -> bool:
    return destination_of(open_stream(1)).appends


def write_frame(source: InputFile, output: OutputFile, chosen: Options) -> Counter[Coding]:
    """Returns the bytes of text under each coding."""
    with notes_about(input_name(source.path)):
        if not output.is_new and (destination := destination_of(output.file)).appends:
            # There threads would hold text back while a pipe is silent.
            return _append(source, output, destination, chosen if source.size else replace(chosen, threads=1))
        return _write(source, output, chosen)


def _write(source: InputFile, output: OutputFile, chosen: Options) -> Counter[Coding]:
    stream = Stream(chosen)
    while text := source.read(_READ_BYTES):
        output.write(stream.encode(text))
        while stream.is_busy and not source.is_ready(_PATIENCE_SECONDS):
            output.write(stream.finished())
    output.write(stream.encode(b"", End.FRAME))
    return stream.text_bytes


def _append(source: InputFile, output: OutputFile, log: Destination, chosen: Options) -> Counter[Coding]:
    """After the shell's >>, the output may be a log that has other writers."""
    text_bytes = Counter[Coding]()
    sink = Sink(log, chosen, text_bytes)
    sink.is_shared = True
    rest, end = b"", End.NONE
    while not end:
        text = source.read(_READ_BYTES)
        end = End.NONE if text else End.FRAME
        cut = text.rfind(b"\n") + 1 or len(text)  # so that no other writer comes within a line
        sink.waiting += rest, text[:cut]
        rest = text[cut:]
        with errors_about(output.name):
            sink.send(end)
    output.bytes_written = sink.bytes_written
    return text_bytes
