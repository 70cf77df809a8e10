package storage

import "fmt"

// Bitmap keeps two bits for every integer between the least and the greatest
// key, so it stays in the cache for ranges that are too sparse for [Dense].
func Bitmap() Layer {
	return Layer{
		Name:   "bitmap",
		Can:    Lookup | Iterate | Ordered | Direct | Screen | Prefetch | Ranged,
		Source: include("layer_bitmap.h"),
		Build: func(s Site) string {
			return fmt.Sprintf("qv_build_bitmap(&%s, %s, %s, %t)", s.Store, s.Min, s.Width, s.Unique)
		},
		Init: func(s Site) string { return fmt.Sprintf("qv::bitmap_layer<%t>(%s, %s)", s.Unique, s.Keys, s.Index) },
	}
}
