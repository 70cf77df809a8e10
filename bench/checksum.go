package main

import (
	"fmt"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
)

// The checksum of a result folds each row's integers into a hash modulo a prime,
// and adds up the hashes' squares. The sum ignores the order of rows; the square
// notices values that moved between rows. No step leaves 64 bits, so SQL and Go
// compute the same number.
const (
	checksumPrime  = 1<<31 - 1
	checksumFactor = 1_583_458_089
	checksumNull   = 1_234_567_891
)

// checksumSQL returns the query for a table's rows, columns and checksum.
func checksumSQL(table string, columns []string) string {
	hash := "1::BIGINT"
	for _, c := range columns {
		hash = fmt.Sprintf("(%s * %d + coalesce(%s::BIGINT %% %[4]d, %[5]d)) %% %[4]d",
			hash, checksumFactor, sqlName(c), checksumPrime, checksumNull)
	}
	return fmt.Sprintf("SELECT count(*), %d, coalesce(sum(h * h %% %d), 0) FROM (SELECT %s AS h FROM %s)",
		len(columns), checksumPrime, hash, table)
}

// checksumOf is [checksumSQL] for a record.
func checksumOf(rec arrow.Record) (*answer, error) {
	const block = 4096
	var sum int64
	buffer := make([]int64, block)
	for from, n := 0, int(rec.NumRows()); from < n; from += block {
		hashes := buffer[:min(block, n-from)]
		for i := range hashes {
			hashes[i] = 1
		}
		for _, column := range rec.Columns() {
			switch a := column.(type) {
			case *array.Int64:
				foldColumn(hashes, a, a.Int64Values(), from)
			case *array.Int32:
				foldColumn(hashes, a, a.Int32Values(), from)
			default:
				return nil, fmt.Errorf("a large result cannot have a column of type %s", a.DataType())
			}
		}
		for _, h := range hashes {
			sum += h * h % checksumPrime
		}
	}
	return &answer{rows: []row{{intCell(rec.NumRows()), intCell(rec.NumCols()), intCell(sum)}}}, nil
}

func foldColumn[T int32 | int64](hashes []int64, column arrow.Array, values []T, from int) {
	nullable := column.NullN() > 0
	for i, h := range hashes {
		v := int64(values[from+i]) % checksumPrime
		if nullable && column.IsNull(from+i) {
			v = checksumNull
		}
		hashes[i] = (h*checksumFactor + v) % checksumPrime
	}
}
