// Package frame is Quiver's dataframe API.
//
// A [Frame] is a lazy chain of operations over Arrow columns. Collect compiles
// the whole chain into fused C++ loops, runs them on the columns where they lie,
// and returns a [Table]:
//
//	late, err := flights.
//		Join(airports, frame.Match("origin", "iata")).
//		Filter(frame.Col("delay").Gt(15)).
//		GroupBy("state").
//		Agg(frame.Count().As("flights"), frame.Col("delay").Mean().As("mean_delay")).
//		Sort(frame.Col("flights").Desc()).
//		Limit(10).
//		Collect()
//
// Frames are immutable and safe to share between goroutines. No operation
// returns an error: the first one travels down the chain and comes out of
// [Frame.Collect], [Frame.Schema] or [Frame.Explain], as an [*Error].
//
// [ScanParquet], [ScanCSV], [ScanJSON], [ScanIPC] and [FromReader] are read batch by
// batch. [Frame.Batches] and [Frame.WriteFile] pass a result on in the same way.
//
// Operations follow SQL: rows form a bag, logic has three values, and joins do
// not match NULL keys. Integer and decimal overflow is an error.
//
// The first run of a chain needs g++. Its kernel is cached, in memory and on
// disk, and serves the same chain with other literals too.
package frame
