// Package recent keeps values that are dear to make, within a budget of memory.
package recent

import "sync"

// Cache drops any of its values to make room. It is safe for concurrent use.
type Cache[K comparable, V any] struct {
	Budget int // in bytes

	mu      sync.Mutex
	size    int
	entries map[K]entry[V]
}

type entry[V any] struct {
	value V
	size  int
}

// Get returns the value of a key, if it is still kept.
func (c *Cache[K, V]) Get(key K) (V, bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	e, ok := c.entries[key]
	return e.value, ok
}

// Put keeps a value that takes about so many bytes with its key, unless that is past the budget.
func (c *Cache[K, V]) Put(key K, value V, bytes int) {
	const overhead = 128
	size := bytes + overhead
	if size > c.Budget {
		return
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.entries == nil {
		c.entries = map[K]entry[V]{}
	}
	c.drop(key)
	for old := range c.entries {
		if c.size+size <= c.Budget {
			break
		}
		c.drop(old)
	}
	c.entries[key], c.size = entry[V]{value, size}, c.size+size
}

// DeleteFunc drops the values for which stale holds.
func (c *Cache[K, V]) DeleteFunc(stale func(V) bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	for key, e := range c.entries {
		if stale(e.value) {
			c.drop(key)
		}
	}
}

func (c *Cache[K, V]) drop(key K) {
	c.size -= c.entries[key].size
	delete(c.entries, key)
}
