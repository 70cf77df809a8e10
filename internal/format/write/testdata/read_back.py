"""Checks that each file in the folders of argv[1] has the values of the IPC stream "truth" beside it."""

import decimal
import json
import pathlib
import sys

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv
import pyarrow.parquet as pq

T = pa.types
NANOS = {"s": 10**9, "ms": 10**6, "us": 10**3, "ns": 1}


def value(s):
    """Returns a scalar in a form that does not depend on its layout or its unit."""
    t = s.type
    if not s.is_valid:
        return None
    if T.is_dictionary(t) or T.is_run_end_encoded(t) or T.is_union(t):
        return value(s.value)
    if T.is_struct(t):
        return {f.name: value(s[i]) for i, f in enumerate(t)}
    if T.is_nested(t):
        return [value(element) for element in s.values]
    if T.is_date(t):
        return s.value * (1 if T.is_date64(t) else 86_400_000)
    if hasattr(t, "unit"):
        return s.value * NANOS[t.unit], getattr(t, "tz", None) is None
    return float(s.as_py()).hex() if T.is_floating(t) else s.as_py()


def compare(want, got):
    got.validate(full=True)
    assert got.column_names == want.column_names, got.column_names
    assert got.num_rows == want.num_rows, got.num_rows
    for name, a, b in zip(want.column_names, want.columns, got.columns):
        if a.type != b.type or not a.equals(b) or "float" in str(a.type) or "double" in str(a.type):
            for row, (x, y) in enumerate(zip(map(value, a), map(value, b))):
                assert x == y, f"{name} ({a.type}), row {row}: {x!r} became {y!r}"


def read_parquet(path, truth):
    file = pq.ParquetFile(path, page_checksum_verification=True)
    for group in range(file.num_row_groups):
        rows, meta = file.read_row_group(group), file.metadata.row_group(group)
        for chunk in map(meta.column, range(meta.num_columns)):
            if chunk.path_in_schema in rows.column_names:
                check_statistics(chunk.statistics, rows[chunk.path_in_schema])
    table = file.read()
    for want, got in zip(truth.schema.types, table.schema.types):
        changes = T.is_nested(want) or str(want).endswith("view") or "[s]" in str(want) or T.is_date64(want) or T.is_dictionary(want)
        assert changes or want == got, f"{want} became {got}"
    return table


def check_statistics(stats, column):
    t = column.type
    if T.is_null(t) or T.is_float16(t):
        return
    assert stats.null_count == column.null_count, t
    if column.null_count == len(column) or T.is_floating(t) and pc.any(pc.is_nan(column)).as_py():
        assert not stats.has_min_max, t
        return
    low, high = stats.min, stats.max
    if T.is_temporal(t):
        column, low, high = column.cast(f"int{t.bit_width}"), stats.min_raw, stats.max_raw
    least, greatest = (bound.as_py() for bound in pc.min_max(column).values())
    if isinstance(least, (str, bytes)) and max(len(least), len(greatest)) > 64:
        assert not stats.has_min_max or low <= least and greatest <= high, t
    else:
        assert (low, high) == (least, greatest), (t, low, high, least, greatest)


def read_json(text, lines, schema):
    """Python parses, since pyarrow's reader lacks arrays, times and exact decimals."""
    documents = text.split("\n")[:-1] if lines else [text]
    rows = [json.loads(d, parse_float=decimal.Decimal, parse_constant=sys.exit) for d in documents]
    columns = []
    for f in schema:
        values = [row[f.name] for row in (rows if lines else rows[0])]
        if T.is_floating(f.type) or T.is_temporal(f.type):
            texts = pa.table({"x": pa.array([v if v is None else str(v) for v in values], pa.string()), "y": [0] * len(values)})
            sink = pa.BufferOutputStream()
            pa.csv.write_csv(texts, sink)
            columns.append(read_csv(pa.BufferReader(sink.getvalue()), ",", {"x": f.type})["x"])
        else:
            columns.append(pa.array(values, f.type))
    return pa.table(columns, names=schema.names)


def read_csv(stream, delimiter, types):
    return pa.csv.read_csv(
        stream,
        parse_options=pa.csv.ParseOptions(delimiter=delimiter, newlines_in_values=True),
        convert_options=pa.csv.ConvertOptions(column_types=types, null_values=[""], strings_can_be_null=True, quoted_strings_can_be_null=False),
    )


def read(path, truth):
    if path.suffix == ".parquet":
        return read_parquet(path, truth)
    if path.suffix == ".arrow":
        return pa.ipc.open_file(path).read_all()
    if path.suffix == ".arrows":
        return pa.ipc.open_stream(path).read_all()
    stream = pa.input_stream(path, compression=None if path.stem == "none" else path.stem)
    if path.suffix in (".csv", ".tsv"):
        return read_csv(stream, "," if path.suffix == ".csv" else "\t", truth.schema)
    return read_json(stream.read().decode(), path.suffix == ".jsonl", truth.schema)


files = 0
for folder in sorted(pathlib.Path(sys.argv[1]).iterdir()):
    truth = pa.ipc.open_stream(folder / "truth").read_all()
    for path in sorted(folder.glob("*.*")):
        try:
            compare(truth, read(path, truth))
        except Exception:
            print("in", folder.name, path.name)
            raise
        files += 1
print(files, "files agree")
