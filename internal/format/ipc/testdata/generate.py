"""Writes the files of this folder with pyarrow and Polars: python generate.py [FOLDER ROWS]

NAME.json has the values, as pyarrow sees them, of each file whose name starts with NAME.
"""
import decimal, json, os, random, sys
import polars as pl
import pyarrow as pa

os.chdir(sys.argv[1] if len(sys.argv) > 1 else os.path.dirname(os.path.abspath(__file__)))
ROWS = int(sys.argv[2]) if len(sys.argv) > 2 else 80
decimal.getcontext().prec = 99
r, T = random.Random(1), pa.types


def is_list(t):
    return any(f(t) for f in (T.is_list, T.is_large_list, T.is_fixed_size_list, T.is_list_view, T.is_large_list_view))


def draw(t):
    if T.is_null(t) or r.random() < 0.15: return None
    if T.is_dictionary(t): return draw(t.value_type)
    if T.is_boolean(t): return r.random() < 0.5
    if T.is_floating(t): return r.randrange(-99, 99) / 4
    if T.is_decimal(t):
        most = 10**t.precision - 1
        return decimal.Decimal(r.choice([most, -most, 0, 7, -12, 345])).scaleb(-t.scale)
    if T.is_date64(t): return r.randrange(99) * 86400000
    if T.is_interval(t): return (r.randrange(9), -r.randrange(9), r.randrange(9))
    if T.is_signed_integer(t): return r.randrange(-99, 99)
    if T.is_integer(t) or T.is_temporal(t): return r.randrange(200)
    if T.is_fixed_size_binary(t): return r.randbytes(t.byte_width)
    if T.is_map(t): return [(k, draw(t.item_type)) for k in "abc"[:r.randrange(3)]]
    if is_list(t): return [draw(t.value_type) for _ in range(getattr(t, "list_size", r.randrange(4)))]
    if T.is_struct(t): return {f.name: draw(f.type) for f in t}
    text = r.choice(["", "a", "né", "日本語", "twelve bytes", "thirteen byte", "déjà vu, déjà lu"])
    return text if "string" in str(t) else b"\xff" + text.encode()


def plain(s):
    if isinstance(s, pa.ExtensionScalar): return plain(s.value) if s.is_valid else None
    t = s.type
    if not s.is_valid: return None
    if T.is_dictionary(t) or T.is_union(t) or T.is_run_end_encoded(t): return plain(s.value)
    if T.is_decimal(t): return str(int(s.as_py().scaleb(t.scale)))
    if T.is_interval(t): return list(s.as_py())
    if T.is_temporal(t): return s.value
    if T.is_map(t) or is_list(t): return [plain(v) for v in s.values]
    if T.is_struct(t): return [plain(s[i]) for i in range(t.num_fields)]
    return s.as_py().hex() if "binary" in str(t) else s.as_py()


def expect(name, table):
    lines = [json.dumps(n) + ":" + json.dumps([plain(s) for s in table[n]], ensure_ascii=False, separators=(",", ":")) for n in table.column_names]
    with open(name + ".json", "w", encoding="utf-8") as f:
        f.write("{" + ",\n".join(lines) + "}\n")


def write(path, batches, **options):
    new = pa.ipc.new_stream if path.endswith("s") else pa.ipc.new_file
    with new(path, batches[0].schema, options=pa.ipc.IpcWriteOptions(**options)) as w:
        for b in batches: w.write_batch(b)


def column(t, rows=ROWS): return pa.array([draw(t) for _ in range(rows)], t)


word = pa.dictionary(pa.int8(), pa.string())
common = [
    pa.null(), pa.bool_(), pa.int8(), pa.uint16(), pa.int32(), pa.uint64(), pa.float32(), pa.float64(), pa.string(), pa.large_binary(),
    pa.decimal128(9, 2), pa.decimal128(38, 0), pa.date32(), pa.time64("ns"), pa.timestamp("us", "Europe/Oslo"), pa.duration("ms"), word,
    pa.list_(pa.bool_()), pa.large_list(pa.list_(pa.string())), pa.list_(pa.int16(), 3), pa.list_(word),
    pa.struct([("a", pa.int8()), ("b", pa.list_(pa.string_view()))]),
]
others = [
    pa.float16(), pa.binary(), pa.large_string(), pa.string_view(), pa.binary_view(), pa.binary(3), pa.decimal32(9, 1), pa.decimal64(18, 3),
    pa.decimal256(76, 4), pa.date64(), pa.time32("s"), pa.time32("ms"), pa.timestamp("s"), pa.month_day_nano_interval(),
    pa.map_(pa.string(), pa.int8()), pa.list_view(pa.int8()), pa.large_list_view(pa.string()), pa.struct([]),
]
shared = {str(t): column(t) for t in common}
arrays = shared | {str(t): column(t) for t in others}
codes = [r.randrange(2) for _ in range(ROWS)]
variants = [column(pa.int8()), column(pa.string())]
arrays["sparse"] = pa.UnionArray.from_sparse(pa.array([5 + c for c in codes], pa.int8()), variants, type_codes=[5, 6])
arrays["dense"] = pa.UnionArray.from_dense(pa.array(codes, pa.int8()), pa.array(range(ROWS), pa.int32()), variants)
ends = sorted(r.sample(range(1, ROWS), ROWS // 5)) + [ROWS]
arrays["runs"] = pa.RunEndEncodedArray.from_arrays(pa.array(ends, pa.int32()), column(pa.string(), len(ends)))
arrays["json"] = pa.ExtensionArray.from_storage(pa.json_(), column(pa.string()))
arrays["coded lists"] = pa.DictionaryArray.from_arrays(pa.array([r.randrange(5) for _ in range(ROWS)], pa.uint64()), column(pa.list_(word), 5))
whole = pa.record_batch(arrays)
batches = [whole.slice(0, 3), whole.slice(3)]
expect("types", pa.table(arrays))
write("types.arrow", batches)
write("types_lz4.arrows", [whole], compression="lz4")
write("types_zstd.arrow", [whole], compression="zstd")

old = pa.record_batch({name: arrays[name][:9] for name in ["int32", "string", str(word)]} | {"sparse": arrays["sparse"][:9]})
expect("old", pa.table(old))
write("old.arrows", [old, old.slice(0, 0)], use_legacy_format=True, metadata_version=pa.ipc.MetadataVersion.V4)
write("old_lz4.arrow", [old], use_legacy_format=True, metadata_version=pa.ipc.MetadataVersion.V4, compression="lz4")

kinds = [pa.string(), pa.string_view(), pa.bool_(), pa.decimal64(5, 1), pa.list_(pa.string()), pa.struct([("a", pa.list_(pa.int8(), 2))])]


def growing(sizes):
    entries = {str(t): column(t, max(sizes)) for t in kinds}
    indices = lambda size: pa.array([size - 1, None, r.randrange(size)] if size else [None], pa.int16())
    return [pa.record_batch({n: pa.DictionaryArray.from_arrays(indices(size), e[:size]) for n, e in entries.items()}) for size in sizes]


batches = growing([2, 11, 11, 13])
expect("deltas", pa.Table.from_batches(batches))
write("deltas.arrow", batches, emit_dictionary_deltas=True)
batches = growing([0, 3, 5]) + growing([2, 4])
expect("replaced", pa.Table.from_batches(batches))
write("replaced.arrows", batches, emit_dictionary_deltas=True)

frame = pl.from_arrow(pa.table(shared)).with_columns(enum=pl.Series([r.choice(["x", "y", None]) for _ in range(ROWS)], dtype=pl.Enum(["y", "x"])))
wide = pl.Series([r.choice([None, -5, 10**37]) for _ in range(ROWS)], dtype=pl.Int128)
expect("polars", frame.with_columns(wide=wide.cast(pl.Decimal(38, 0))).to_arrow())
frame = frame.with_columns(wide=wide)
frame.write_ipc("polars.arrow")
frame.write_ipc("polars_zstd.arrow", compression="zstd", compat_level=pl.CompatLevel.oldest())
frame.write_ipc_stream("polars_lz4.arrows", compression="lz4")
