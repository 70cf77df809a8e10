package oracle

// On returns the case for other inputs of the same types, such as a drawn case's
// in the order of an index. It reports false where Draw would.
func (t *Tree) On(inputs []*Table) (Case, bool) {
	ev := &evaluation{inputs: inputs}
	rows := t.root.eval(ev)
	return Case{inputs, &Table{t.root.fields, rows}}, !ev.undefined
}
