// Customlayer joins through a data structure that Quiver does not know:
// std::unordered_map.
//
//	go run ./examples/customlayer
package main

import (
	"fmt"
	"io"
	"os"

	"github.com/quiver-frame/quiver/frame"
	"github.com/quiver-frame/quiver/storage"
)

var unorderedMap = storage.Custom("unordered_map", `
#include <unordered_map>
template <class K> struct unordered_map {
  std::unordered_map<K, qv::Span, qv::Hash, qv::Equal> map;
  void insert(K key, qv::Span rows) { map[key] = rows; }
  qv::Span find(K key) const {
    const auto it = map.find(key);
    return it == map.end() ? qv::Span{} : it->second;
  }
};`)

type product struct {
	SKU   string  `quiver:"sku"`
	Price float64 `quiver:"price"`
}

type sale struct {
	SKU   string `quiver:"sku"`
	Units int    `quiver:"units"`
}

func main() {
	if err := run(os.Stdout); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

func run(out io.Writer) error {
	products := frame.FromStructs([]product{{"quiver", 40}, {"arrow", 2.5}, {"bow", 120}}).
		Indexed(frame.By(unorderedMap, "sku"))
	sales := frame.FromStructs([]sale{{"arrow", 24}, {"bow", 1}, {"target", 2}, {"arrow", 12}})

	revenue := sales.Join(products, frame.On("sku")).
		GroupBy("sku").
		Agg(frame.Col("price").Mul(frame.Col("units")).Sum().As("revenue")).
		Sort("sku")

	plan, err := revenue.Explain(frame.StagePlan)
	if err != nil {
		return err
	}
	table, err := revenue.Collect()
	if err != nil {
		return err
	}
	_, err = fmt.Fprintf(out, "%s\n%v\n", plan, table)
	return err
}
