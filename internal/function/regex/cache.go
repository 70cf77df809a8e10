package regex

import "sync"

// programs saves building a DFA each time that a query is typed.
var programs = cache{budget: 16 << 20}

// A cache holds tables up to a number of bytes, and drops any to make room.
type cache struct {
	budget int

	mu      sync.Mutex
	size    int
	entries map[string][]int32
}

func entrySize(key string, t []int32) int {
	const overhead = 128
	return overhead + len(key) + 4*cap(t)
}

// get holds no lock while it builds, so two callers may build the same table.
func (c *cache) get(key string, build func() ([]int32, error)) ([]int32, error) {
	c.mu.Lock()
	t, ok := c.entries[key]
	c.mu.Unlock()
	if ok {
		return t, nil
	}
	t, err := build()
	if err == nil && entrySize(key, t) <= c.budget {
		c.put(key, t)
	}
	return t, err
}

func (c *cache) put(key string, t []int32) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.entries == nil {
		c.entries = map[string][]int32{}
	}
	if _, ok := c.entries[key]; ok {
		return
	}
	c.size += entrySize(key, t)
	for old, table := range c.entries {
		if c.size <= c.budget {
			break
		}
		c.size -= entrySize(old, table)
		delete(c.entries, old)
	}
	c.entries[key] = t
}
