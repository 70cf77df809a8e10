package main

import (
	"context"
	"database/sql"
	"fmt"
	"math/big"
	"strings"
	"time"

	"github.com/duckdb/duckdb-go/v2"
)

// duckDB is a database in memory. It has one connection, to which temporary
// tables belong.
type duckDB struct {
	pool *sql.DB
	conn *sql.Conn
}

func openDuckDB(ctx context.Context, threads int) (*duckDB, error) {
	pool, err := sql.Open("duckdb", fmt.Sprintf("?threads=%d&autoinstall_known_extensions=false", threads))
	if err != nil {
		return nil, err
	}
	conn, err := pool.Conn(ctx)
	if err != nil {
		_ = pool.Close()
		return nil, err
	}
	return &duckDB{pool, conn}, nil
}

func (d *duckDB) close() {
	_ = d.conn.Close()
	_ = d.pool.Close()
}

func (d *duckDB) exec(ctx context.Context, script string) error {
	_, err := d.conn.ExecContext(ctx, script)
	return err
}

func (d *duckDB) rows(ctx context.Context, text string) ([]row, error) {
	rows, _, err := d.timedRows(ctx, text)
	return rows, err
}

// timedRows also returns how long DuckDB took to finish the result, which the
// driver waits for before it hands over the first row.
func (d *duckDB) timedRows(ctx context.Context, text string) ([]row, time.Duration, error) {
	start := time.Now()
	result, err := d.conn.QueryContext(ctx, text)
	elapsed := time.Since(start)
	if err != nil {
		return nil, 0, err
	}
	defer func() { _ = result.Close() }()
	names, err := result.Columns()
	if err != nil {
		return nil, 0, err
	}
	var rows []row
	targets := make([]any, len(names))
	for result.Next() {
		r := make(row, len(names))
		for i := range r {
			targets[i] = &r[i]
		}
		if err := result.Scan(targets...); err != nil {
			return nil, 0, err
		}
		rows = append(rows, r)
	}
	return rows, elapsed, result.Err()
}

type sqlColumn struct{ name, sqlType string }

// describe returns the columns of a table or a query.
func (d *duckDB) describe(ctx context.Context, what string) ([]sqlColumn, error) {
	rows, err := d.rows(ctx, "DESCRIBE "+what)
	var columns []sqlColumn
	for _, r := range rows {
		columns = append(columns, sqlColumn{r[0].text, r[1].text})
	}
	return columns, err
}

// Scan implements [sql.Scanner] for DuckDB's values.
func (c *cell) Scan(value any) error {
	switch v := value.(type) {
	case nil:
		*c = cell{}
	case bool:
		*c = boolCell(v)
	case int8, int16, int32, int64, uint8, uint16, uint32, uint64, *big.Int:
		*c = cell{kind: exactKind, text: fmt.Sprint(v)}
	case duckdb.Decimal:
		*c = decimalCell(v.Value, int(v.Scale))
	case float32:
		*c = floatCell(float64(v))
	case float64:
		*c = floatCell(v)
	case string:
		*c = textCell(v)
	case []byte:
		*c = blobCell(v)
	case time.Time:
		*c = timeCell(v)
	default:
		return fmt.Errorf("cannot compare values of type %T", v)
	}
	return nil
}

// askDuckDB returns the one value of a query that needs no tables.
func askDuckDB(ctx context.Context, text string) (string, error) {
	db, err := openDuckDB(ctx, 1)
	if err != nil {
		return "", err
	}
	defer db.close()
	var value string
	err = db.conn.QueryRowContext(ctx, text).Scan(&value)
	return value, err
}

func sqlText(s string) string { return "'" + strings.ReplaceAll(s, "'", "''") + "'" }

func sqlName(s string) string { return `"` + strings.ReplaceAll(s, `"`, `""`) + `"` }
