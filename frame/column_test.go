package frame_test

import (
	"testing"
	"time"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/decimal128"
	"github.com/stretchr/testify/require"

	"github.com/quiver-frame/quiver/frame"
	"github.com/quiver-frame/quiver/internal/oracle"
)

// requireFirst reads a column of one value and one NULL, and then the value alone.
func requireFirst[T, P frame.Value](t *testing.T, both, first *frame.Table, name string, want T, pointer P) {
	t.Helper()
	var null P
	require.Equal(t, []T{want}, mustColumn[T](t, first, name), name)
	require.Equal(t, []P{pointer, null}, mustColumn[P](t, both, name), name)
	_, err := frame.Column[T](both, name)
	require.ErrorContains(t, err, "NULL", name)
}

func TestColumnOfEachType(t *testing.T) {
	p := arrow.PrimitiveTypes
	f := frameWith(
		cells("bool", tBool, "true N"), cells("text", tText, "é N"),
		cells("i8", p.Int8, "-128 N"), cells("i16", p.Int16, "-300 N"), cells("i32", p.Int32, "-70000 N"), cells("i64", p.Int64, "-9e18 N"),
		cells("u8", p.Uint8, "255 N"), cells("u16", p.Uint16, "65535 N"), cells("u32", p.Uint32, "4e9 N"), cells("u64", p.Uint64, "18e18 N"),
		cells("f32", p.Float32, "1.5 N"), cells("f64", p.Float64, "0.1 N"), cells("decimal", oracle.Decimal(9, 2), "-12.5 N"),
		cells("date", tDate, "-86400 N"), cells("instant", arrow.FixedWidthTypes.Timestamp_ms, "-1.25 N"),
	)
	both, first := mustCollect(t, f), mustCollect(t, f.Limit(1))
	day, instant := time.Date(1969, 12, 31, 0, 0, 0, 0, time.UTC), time.UnixMilli(-1250).UTC()

	requireFirst(t, both, first, "bool", true, new(true))
	requireFirst(t, both, first, "text", "é", new("é"))
	requireFirst(t, both, first, "text", []byte("é"), new([]byte("é")))
	requireFirst(t, both, first, "i8", int8(-128), new(int8(-128)))
	requireFirst(t, both, first, "i8", -128, new(-128))
	requireFirst(t, both, first, "i16", int16(-300), new(int16(-300)))
	requireFirst(t, both, first, "i32", int32(-70000), new(int32(-70000)))
	requireFirst(t, both, first, "i64", int64(-9e18), new(int64(-9e18)))
	requireFirst(t, both, first, "u8", uint8(255), new(uint8(255)))
	requireFirst(t, both, first, "u16", uint16(65535), new(uint16(65535)))
	requireFirst(t, both, first, "u32", uint32(4e9), new(uint32(4e9)))
	requireFirst(t, both, first, "u32", uint(4e9), new(uint(4e9)))
	requireFirst(t, both, first, "u64", uint64(18e18), new(uint64(18e18)))
	requireFirst(t, both, first, "f32", float32(1.5), new(float32(1.5)))
	requireFirst(t, both, first, "f32", 1.5, new(1.5))
	requireFirst(t, both, first, "f64", 0.1, new(0.1))
	requireFirst(t, both, first, "decimal", "-12.50", new("-12.50"))
	requireFirst(t, both, first, "decimal", -12.5, new(-12.5))
	requireFirst(t, both, first, "decimal", decimal128.FromI64(-1250), new(decimal128.FromI64(-1250)))
	requireFirst(t, both, first, "date", day, &day)
	requireFirst(t, both, first, "instant", instant, &instant)

	_, err := frame.Column[int64](first, "u64")
	require.ErrorIs(t, err, frame.ErrOverflow)
	_, err = frame.Column[uint8](first, "i8")
	require.ErrorIs(t, err, frame.ErrOverflow)
	_, err = frame.Column[int64](first, "text")
	require.ErrorIs(t, err, frame.ErrType)
	_, err = frame.Column[int64](first, "i65")
	require.ErrorIs(t, err, frame.ErrUnknownColumn)
	_, err = frame.Column[int64](nil, "i64")
	require.Error(t, err)
}
