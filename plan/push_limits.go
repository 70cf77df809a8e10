package plan

// pushLimits moves a limit below computed columns, where it may meet a sort
// and become a top-k, and merges it with another limit.
//
//	Limit 10                Compute c = a + 1
//	  Compute c = a + 1  =>   Limit 10
//	    Sort a                  Sort a
//
// Both are always legal: neither operator reorders rows.
func pushLimits(q *Query) Node { return q.eachPart(lowerLimits) }

func lowerLimits(n Node) Node {
	if limit, ok := n.(*Limit); ok {
		switch below := limit.inputs[0].(type) {
		case *Compute:
			return NewCompute(lowerLimits(NewLimit(below.inputs[0], limit.Count)), below.Columns)
		case *Limit:
			return lowerLimits(NewLimit(below.inputs[0], min(limit.Count, below.Count)))
		}
	}
	return mapInputs(n, lowerLimits)
}
