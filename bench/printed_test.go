package main

import (
	"encoding/csv"
	"fmt"
	"math/big"
	"strconv"
	"strings"
	"time"
)

// A textTable is a result that a program printed, with a header.
type textTable struct {
	text      string
	separator rune
	null      string
}

// read returns the header, and the rows as cells of the given columns' types.
func (t textTable) read(columns []sqlColumn) (header []string, rows []row, err error) {
	// The reader skips an empty line, which here is a row of one empty field.
	text := t.text
	for strings.Contains(text, "\n\n") {
		text = strings.ReplaceAll(text, "\n\n", "\n\"\"\n")
	}
	reader := csv.NewReader(strings.NewReader(text))
	reader.Comma, reader.FieldsPerRecord = t.separator, len(columns)
	records, err := reader.ReadAll()
	if err != nil {
		return nil, nil, err
	}
	if len(records) == 0 {
		return nil, nil, fmt.Errorf("no header in %q", t.text)
	}
	for _, record := range records[1:] {
		r := make(row, len(record))
		for i, field := range record {
			if field == t.null {
				continue
			}
			if r[i], err = parseCell(field, columns[i].sqlType); err != nil {
				return nil, nil, fmt.Errorf("column %s: %w", columns[i].name, err)
			}
		}
		rows = append(rows, r)
	}
	return records[0], rows, nil
}

func parseCell(text, sqlType string) (cell, error) {
	switch sqlType {
	case "VARCHAR":
		return textCell(text), nil
	case "BOOLEAN":
		v, err := strconv.ParseBool(text)
		return boolCell(v), err
	case "DOUBLE":
		v, err := strconv.ParseFloat(text, 64)
		return floatCell(v), err
	case "DATE":
		v, err := time.Parse(time.DateOnly, text)
		return timeCell(v), err
	}
	whole, fraction, _ := strings.Cut(text, ".")
	unscaled, ok := new(big.Int).SetString(whole+fraction, 10)
	if !ok {
		return cell{}, fmt.Errorf("cannot read %q as %s", text, sqlType)
	}
	return decimalCell(unscaled, len(fraction)), nil
}
