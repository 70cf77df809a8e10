package alir

import "github.com/quiver-frame/quiver/internal/scalar"

// Copy returns a loop that emits every row of r.
func Copy(r *Relation) Stmt {
	emit := &Emit{}
	for _, a := range r.Attrs {
		emit.Values = append(emit.Values, scalar.NewAttr(r.Name, a.Name, a.Info))
	}
	return &For{Vars: []string{"i"}, Domain: Rows(r.Name), Body: []Stmt{emit}}
}

// Store turns an input into a let that is filled from a plain table, for data
// that does not lie as the input is described. It returns that new input.
func (p *Program) Store(input int) *Relation {
	described := p.Inputs[input]
	plain := &Relation{Name: described.Name + "_rows", Attrs: described.Attrs}
	for p.defines(plain.Name) {
		plain.Name += "_"
	}
	p.Inputs[input] = plain
	p.Body = []Stmt{&Let{Relation: described, Def: []Stmt{Copy(plain)}, Body: p.Body}}
	return plain
}

func (p *Program) defines(name string) bool {
	found := false
	for _, r := range p.Inputs {
		found = found || r.Name == name
	}
	Walk(p.Body, func(s Stmt) {
		l, ok := s.(*Let)
		found = found || ok && l.Relation.Name == name
	})
	return found
}
