package main

import (
	"context"
	"fmt"
	"time"
)

// oracleName is the peer whose answers are right by definition.
const oracleName = "duckdb"

func init() {
	peers[oracleName] = peer{title: "DuckDB", version: duckDBVersion, open: openDuckDBSession}
}

func duckDBVersion(ctx context.Context) string {
	version, err := askDuckDB(ctx, "SELECT version()")
	if err != nil {
		return "unknown"
	}
	return version
}

// duckDBSession holds a dataset in native tables.
type duckDBSession struct{ *duckDB }

func openDuckDBSession(ctx context.Context, cfg *config, files parquetFiles) (session, error) {
	db, err := openDuckDB(ctx, cfg.threads)
	if err != nil {
		return nil, err
	}
	script := ""
	for table, path := range files {
		script += fmt.Sprintf("CREATE TABLE %s AS FROM read_parquet(%s);", sqlName(table), sqlText(path))
	}
	// Quiver's joins promise no order, so DuckDB need not pay for one either.
	if err := db.exec(ctx, script+"SET preserve_insertion_order = false"); err != nil {
		db.close()
		return nil, err
	}
	return duckDBSession{db}, nil
}

func (s duckDBSession) run(ctx context.Context, q *query) (outcome, error) {
	if !q.large {
		rows, elapsed, err := s.timedRows(ctx, q.sql)
		return outcome{elapsed, func(context.Context) (*answer, error) { return &answer{rows: rows}, nil }}, err
	}
	if err := s.exec(ctx, "DROP TABLE IF EXISTS temp.result"); err != nil {
		return outcome{}, err
	}
	start := time.Now()
	err := s.exec(ctx, "CREATE TEMP TABLE result AS "+q.sql)
	return outcome{time.Since(start), s.readLarge}, err
}

func (s duckDBSession) readLarge(ctx context.Context) (*answer, error) {
	described, err := s.rows(ctx, "DESCRIBE temp.result")
	if err != nil {
		return nil, err
	}
	var columns []string
	for _, d := range described {
		columns = append(columns, d[0].text)
	}
	rows, err := s.rows(ctx, checksumSQL("temp.result", columns))
	if err != nil {
		return nil, err
	}
	return &answer{rows: rows}, s.exec(ctx, "DROP TABLE temp.result")
}
