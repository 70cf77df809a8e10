package ident

// Bindings is an immutable list of names with their values, to which a nested scope
// adds without copying. The nil list is empty.
type Bindings[V any] struct {
	name  string
	value V
	outer *Bindings[V]
}

// With returns b with a name bound, which hides any earlier binding of it.
func (b *Bindings[V]) With(name string, value V) *Bindings[V] { return &Bindings[V]{name, value, b} }

// Find returns the value of a name.
func (b *Bindings[V]) Find(name string) (value V, ok bool) {
	for ; b != nil; b = b.outer {
		if b.name == name {
			return b.value, true
		}
	}
	return value, false
}
