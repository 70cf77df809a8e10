package main

import (
	"context"
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"sync"
)

// A dataset is the tables that a DuckDB script creates, temporary ones aside.
// Every peer reads them from the same files.
type dataset struct {
	name, script string
	// categories names the text columns that peers hold as codes. The columns of one
	// name share their sorted list of values, in whichever tables they are.
	categories []string
	// unread names columns that no peer loads.
	unread []string
	// inPlace has each run read the files. Otherwise they are loaded before any timing.
	inPlace bool
	csv     bool // in place of Parquet
}

func (d *dataset) extension() string {
	if d.csv {
		return ".csv"
	}
	return ".parquet"
}

// randomMacros gives scripts random numbers that depend on a row's number and a
// seed alone, and so not on threads.
const randomMacros = `
CREATE MACRO uniform(i, seed) AS (hash(hash(i::BIGINT) // 2 + hash(seed) // 2) >> 11) / 9007199254740992.0;
CREATE MACRO below(n, i, seed) AS floor(n * uniform(i, seed))::BIGINT;
`

// tableFiles has the path of each table of a dataset.
type tableFiles map[string]string

// files generates the tables, unless an earlier run left those of the same script.
func (d *dataset) files(ctx context.Context, cfg *config) (tableFiles, error) {
	key := sha256.Sum256([]byte(randomMacros + d.script))
	dir := filepath.Join(cfg.dataDir, fmt.Sprintf("%s-%x", d.name, key[:6]))
	if _, err := os.Stat(dir); err != nil {
		cfg.log.Printf("generating %s", dir)
		if err := d.generate(ctx, cfg, dir); err != nil {
			return nil, fmt.Errorf("generating %s: %w", d.name, err)
		}
	}
	entries, err := os.ReadDir(dir)
	if err != nil {
		return nil, err
	}
	files := tableFiles{}
	for _, e := range entries {
		if table, ok := strings.CutSuffix(e.Name(), d.extension()); ok {
			files[table] = filepath.Join(dir, e.Name())
		}
	}
	return files, nil
}

// generating lets one script run at a time. Two calls of dbgen at once crash the
// process, even in different databases.
var generating sync.Mutex

// generate makes dir appear whole or not at all.
func (d *dataset) generate(ctx context.Context, cfg *config, dir string) error {
	generating.Lock()
	defer generating.Unlock()
	if err := os.MkdirAll(cfg.dataDir, 0o755); err != nil {
		return err
	}
	partial, err := os.MkdirTemp(cfg.dataDir, "partial-")
	if err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(partial) }()
	db, err := openDuckDB(ctx, cfg.threads)
	if err != nil {
		return err
	}
	defer db.close()
	if err := db.exec(ctx, randomMacros+d.script); err != nil {
		return err
	}
	names, err := db.rows(ctx, "SELECT table_name FROM duckdb_tables() WHERE NOT temporary")
	if err != nil {
		return err
	}
	for _, name := range names {
		table := name[0].text
		path := filepath.Join(partial, table+d.extension())
		if err := db.exec(ctx, fmt.Sprintf("COPY %s TO %s", sqlName(table), sqlText(path))); err != nil {
			return err
		}
	}
	if err := os.Rename(partial, dir); err != nil {
		if _, missing := os.Stat(dir); missing != nil { // otherwise another run was faster
			return err
		}
	}
	return nil
}
