package main

import (
	"context"
	"fmt"
	"slices"
	"strings"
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

func openDuckDBSession(ctx context.Context, cfg *config, data *dataset, files tableFiles) (session, error) {
	db, err := openDuckDB(ctx, cfg.threads)
	if err != nil {
		return nil, err
	}
	if data.inPlace {
		return duckDBSession{db}, viewFiles(ctx, db, files)
	}
	var paths []string
	for _, path := range files {
		paths = append(paths, sqlText(path))
	}
	script := ""
	for _, c := range data.categories {
		script += fmt.Sprintf(`CREATE TYPE %s AS ENUM (SELECT DISTINCT %s AS value FROM read_parquet([%s], union_by_name = true)
			WHERE value IS NOT NULL ORDER BY value);`, enumName(c), sqlName(c), strings.Join(paths, ", "))
	}
	for table, path := range files {
		columns, err := db.describe(ctx, "FROM read_parquet("+sqlText(path)+")")
		if err != nil {
			db.close()
			return nil, err
		}
		var list []string
		for _, c := range columns {
			if slices.Contains(data.unread, c.name) {
				continue
			}
			item := sqlName(c.name)
			if slices.Contains(data.categories, c.name) {
				item += "::" + enumName(c.name) + " AS " + item
			}
			list = append(list, item)
		}
		script += fmt.Sprintf("CREATE TABLE %s AS SELECT %s FROM read_parquet(%s);", sqlName(table), strings.Join(list, ", "), sqlText(path))
	}
	// Quiver's joins promise no order, so DuckDB need not pay for one either.
	if err := db.exec(ctx, script+"SET preserve_insertion_order = false"); err != nil {
		db.close()
		return nil, err
	}
	return duckDBSession{db}, nil
}

// viewFiles closes db if it fails.
func viewFiles(ctx context.Context, db *duckDB, files tableFiles) error {
	script := "SET preserve_insertion_order = false;"
	for table, path := range files {
		script += fmt.Sprintf("CREATE VIEW %s AS FROM %s;", sqlName(table), sqlText(path))
	}
	err := db.exec(ctx, script)
	if err != nil {
		db.close()
	}
	return err
}

func enumName(column string) string { return sqlName(column + "_values") }

// prepare has DuckDB's allocator give back what loading freed. No statement does
// that, but closing any database does it for the whole process.
func (s duckDBSession) prepare(ctx context.Context, q *query) error {
	if err := s.exec(ctx, "EXPLAIN "+q.sql); err != nil {
		return err
	}
	_, err := askDuckDB(ctx, "SELECT 'done'")
	return err
}

func (s duckDBSession) run(ctx context.Context, q *query) (outcome, error) {
	if !q.large {
		rows, elapsed, err := s.timedRows(ctx, q.sql)
		return outcome{elapsed, func(context.Context) (*answer, error) { return &answer{rows: rows}, nil }}, err
	}
	if err := s.discard(ctx); err != nil {
		return outcome{}, err
	}
	start := time.Now()
	err := s.exec(ctx, "CREATE TEMP TABLE result AS "+q.sql)
	return outcome{time.Since(start), s.readLarge}, err
}

func (s duckDBSession) readLarge(ctx context.Context) (*answer, error) {
	return s.checksum(ctx, "temp.result")
}

func (s duckDBSession) discard(ctx context.Context) error {
	return s.exec(ctx, "DROP TABLE IF EXISTS temp.result")
}
