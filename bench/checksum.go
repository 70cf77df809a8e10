package main

import (
	"context"
	"crypto/md5"
	"encoding/binary"
	"fmt"
	"math"
	"runtime"
	"strings"
	"sync"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
)

// The checksum of a result ignores the order of its rows. SQL and Go compute it alike.
//
// A row's exact part is folded into a hash modulo a prime: its integers (days and
// the units of decimals too), whether each float is a number, NULL, NaN or an infinity, and an MD5 of its text. The hash is
// squared, so that a sum of hashes notices values that moved between rows.
//
// Floats need a tolerance, and so cannot be hashed. They are added up, each times a
// weight that its row's hash sets, so a float on the wrong key changes the sum. The
// hash also puts the row in a bucket with sums of its own, small enough for one value
// to show. A column has two sums, of |x| and of 2|x| + x, in which nothing cancels.
//
// The checksum's first row is the number of rows and the kinds of the columns. Each
// bucket that has rows follows: its number, its rows, its sum of hashes, its sums of floats.
const (
	checksumPrime  = 1<<31 - 1
	checksumFactor = 1_583_458_089
	checksumNull   = 1_234_567_891

	weightSteps = 1021 // the weight of hash h is 1 + h % weightSteps / weightSteps

	textNull, textEnd = "\x01", "\x02"
)

// The kinds of column, as the checksum's first row spells them.
const integerColumn, floatColumn, textColumn = "i", "f", "t"

// bucketCount is a power of two, and so has no factor in common with weightSteps.
func bucketCount(rows int64) int64 {
	const leastRows, mostBuckets = 256, 4096
	n := int64(1)
	for n < mostBuckets && 2*n*leastRows <= rows {
		n *= 2
	}
	return n
}

func compareChecksums(got, want []row) error {
	for i := range min(len(got), len(want)) {
		if !got[i].matches(want[i]) {
			what := "the checksum's bucket, rows, hash and sums of floats"
			if i == 0 {
				what = "the rows and the kinds of columns"
			}
			return fmt.Errorf("%w: %s are %v, want %v", errWrongAnswer, what, got[i], want[i])
		}
	}
	if len(got) != len(want) {
		return fmt.Errorf("%w: the checksum has %d rows, want %d", errWrongAnswer, len(got), len(want))
	}
	return nil
}

// checksum returns that of a table.
func (d *duckDB) checksum(ctx context.Context, table string) (*answer, error) {
	columns, err := d.describe(ctx, table)
	if err != nil {
		return nil, err
	}
	var count int64
	if err := d.conn.QueryRowContext(ctx, "SELECT count(*) FROM "+table).Scan(&count); err != nil {
		return nil, err
	}
	hash := "1::BIGINT"
	fold := func(value string) {
		hash = fmt.Sprintf("(%s * %d + coalesce(%s, %d)) %% %d", hash, checksumFactor, value, checksumNull, checksumPrime)
	}
	var kinds, floats, sums string
	var texts []string
	for i, c := range columns {
		switch name := sqlName(c.name); {
		case c.sqlType == "VARCHAR" || strings.HasPrefix(c.sqlType, "ENUM"):
			kinds += textColumn
			texts = append(texts, fmt.Sprintf("coalesce(%s::VARCHAR, %s), %s", name, sqlText(textNull), sqlText(textEnd)))
		case c.sqlType == "DOUBLE" || c.sqlType == "FLOAT":
			kinds += floatColumn
			fold(fmt.Sprintf("CASE WHEN isfinite(%[1]s) THEN 0 WHEN isnan(%[1]s) THEN 1 WHEN %[1]s > 0 THEN 2 WHEN %[1]s < 0 THEN 3 END", name))
			floats += fmt.Sprintf(", CASE WHEN isfinite(%[1]s) THEN %[1]s::DOUBLE ELSE 0 END AS x%d", name, i)
			sums += fmt.Sprintf(", sum(w * abs(x%[1]d)), sum(w * (2 * abs(x%[1]d) + x%[1]d))", i)
		case strings.Contains(c.sqlType, "INT") && c.sqlType != "INTERVAL":
			kinds += integerColumn
			fold(fmt.Sprintf("%s::BIGINT %% %d", name, checksumPrime))
		case c.sqlType == "DATE":
			kinds += integerColumn
			fold(fmt.Sprintf("(%s - DATE '1970-01-01') %% %d", name, checksumPrime))
		case strings.HasPrefix(c.sqlType, "DECIMAL"):
			kinds += integerColumn
			fold(fmt.Sprintf("replace(%s::VARCHAR, '.', '')::BIGINT %% %d", name, checksumPrime))
		default:
			return nil, fmt.Errorf("a large result cannot have a column of type %s", c.sqlType)
		}
	}
	if len(texts) > 0 {
		fold(fmt.Sprintf("(md5_number_lower(concat(%s)) %% %d)::BIGINT", strings.Join(texts, ", "), checksumPrime))
	}
	buckets, err := d.rows(ctx, fmt.Sprintf(`
		WITH folded AS (SELECT %s AS root%s FROM %s),
			squared AS (SELECT *, root * root %% %d AS h FROM folded),
			weighted AS (SELECT *, 1 + h %% %[5]d / %[5]d AS w FROM squared)
		SELECT h %% %d AS bucket, count(*), sum(h)%s FROM weighted GROUP BY bucket ORDER BY bucket`,
		hash, floats, table, checksumPrime, weightSteps, bucketCount(count), sums))
	return &answer{append([]row{{intCell(count), textCell(kinds)}}, buckets...)}, err
}

// checksumOf is [duckDB.checksum] for a record.
func checksumOf(rec arrow.Record) (*answer, error) {
	var columns checksumColumns
	for _, column := range rec.Columns() {
		if err := columns.add(column); err != nil {
			return nil, err
		}
	}
	rows, parts := int(rec.NumRows()), make([][]bucket, runtime.GOMAXPROCS(0))
	var workers sync.WaitGroup
	for p := range parts {
		parts[p] = make([]bucket, bucketCount(rec.NumRows()))
		workers.Go(func() { columns.addUp(parts[p], rows*p/len(parts), rows*(p+1)/len(parts)) })
	}
	workers.Wait()

	sums := &answer{[]row{{intCell(rec.NumRows()), textCell(columns.kinds)}}}
	for number := range parts[0] {
		total := bucket{floats: make([]float64, 2*len(columns.floats))}
		for _, part := range parts {
			total.rows += part[number].rows
			total.hashes += part[number].hashes
			for i, x := range part[number].floats {
				total.floats[i] += x
			}
		}
		if total.rows > 0 {
			r := row{intCell(int64(number)), intCell(total.rows), intCell(total.hashes)}
			for _, x := range total.floats {
				r = append(r, floatCell(x))
			}
			sums.rows = append(sums.rows, r)
		}
	}
	return sums, nil
}

type bucket struct {
	rows, hashes int64
	floats       []float64
}

// checksumColumns has, for each column, what it adds to the checksum at a row.
type checksumColumns struct {
	kinds  string
	exact  []func(i int) int64
	floats []func(i int) float64
	texts  []func(i int) string
}

func (c *checksumColumns) add(column arrow.Array) error {
	switch a := column.(type) {
	case *array.Int32:
		addIntegers(c, a, a.Int32Values())
	case *array.Int64:
		addIntegers(c, a, a.Int64Values())
	case *array.Date32:
		addIntegers(c, a, a.Date32Values())
	case *array.Decimal128:
		units := make([]int64, a.Len())
		for i, v := range a.Values() {
			units[i] = int64(v.LowBits())
		}
		addIntegers(c, a, units)
	case *array.Float32:
		addFloats(c, a, a.Float32Values())
	case *array.Float64:
		addFloats(c, a, a.Float64Values())
	case *array.String, *array.LargeString:
		c.addText(a, a.ValueStr)
	case *array.Dictionary:
		values, ok := a.Dictionary().(*array.String)
		if !ok {
			return fmt.Errorf("a large result cannot have a column of type %s", a.DataType())
		}
		c.addText(a, func(i int) string {
			if code := a.GetValueIndex(i); values.IsValid(code) {
				return values.Value(code)
			}
			return textNull
		})
	default:
		return fmt.Errorf("a large result cannot have a column of type %s", a.DataType())
	}
	return nil
}

func addIntegers[T ~int32 | int64](c *checksumColumns, column arrow.Array, values []T) {
	nullable := column.NullN() > 0
	c.kinds += integerColumn
	c.exact = append(c.exact, func(i int) int64 {
		if nullable && column.IsNull(i) {
			return checksumNull
		}
		return int64(values[i]) % checksumPrime
	})
}

func addFloats[T float32 | float64](c *checksumColumns, column arrow.Array, values []T) {
	nullable := column.NullN() > 0
	class := func(i int) int64 {
		switch x := float64(values[i]); {
		case nullable && column.IsNull(i):
			return checksumNull
		case math.IsNaN(x):
			return 1
		case math.IsInf(x, 1):
			return 2
		case math.IsInf(x, -1):
			return 3
		}
		return 0
	}
	c.kinds += floatColumn
	c.exact = append(c.exact, class)
	c.floats = append(c.floats, func(i int) float64 {
		if class(i) != 0 {
			return 0
		}
		return float64(values[i])
	})
}

func (c *checksumColumns) addText(column arrow.Array, value func(i int) string) {
	c.kinds += textColumn
	c.texts = append(c.texts, func(i int) string {
		if column.IsNull(i) {
			return textNull
		}
		return value(i)
	})
}

func (c *checksumColumns) addUp(buckets []bucket, from, to int) {
	for i := range buckets {
		buckets[i].floats = make([]float64, 2*len(c.floats))
	}
	var text []byte
	for i := from; i < to; i++ {
		h := int64(1)
		for _, value := range c.exact {
			h = (h*checksumFactor + value(i)) % checksumPrime
		}
		if len(c.texts) > 0 {
			text = text[:0]
			for _, value := range c.texts {
				text = append(append(text, value(i)...), textEnd...)
			}
			digest := md5.Sum(text)
			h = (h*checksumFactor + int64(binary.LittleEndian.Uint64(digest[8:])%checksumPrime)) % checksumPrime
		}
		h = h * h % checksumPrime
		b, weight := &buckets[h&int64(len(buckets)-1)], 1+float64(h%weightSteps)/weightSteps
		b.rows++
		b.hashes += h
		for j, value := range c.floats {
			x := value(i)
			b.floats[2*j] += weight * math.Abs(x)
			b.floats[2*j+1] += weight * (2*math.Abs(x) + x)
		}
	}
}
