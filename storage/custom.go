package storage

import "fmt"

// Custom makes a look-up layer of a C++ map. source must define a class template
// with the layer's name:
//
//	template <class K> struct name {
//		void insert(K key, qv::Span rows);  // called once for each key, in order
//		qv::Span find(K key) const;         // those rows, or {}; called from many threads
//	};
//
// It may use the standard library, with qv::Hash, qv::Equal and qv::Less for its
// keys. An exception fails the query. source is trusted code: it runs in your
// process, so never build it from a user's input.
func Custom(name, source string) Layer {
	return Layer{
		Name:   name,
		Can:    Lookup | Direct,
		Source: include("layer_custom.h") + "\n" + source,
		Hosted: true,
		Build: func(s Site) string {
			return fmt.Sprintf("qv::build_custom<::%s, %s>(%s, %s)", name, s.KeyType, s.Store, s.Keys)
		},
		Init: func(s Site) string {
			return fmt.Sprintf("qv::custom_layer<::%s, %s>(%s, run)", name, s.KeyType, s.Index)
		},
	}
}
