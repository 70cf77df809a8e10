package syntax

import (
	"slices"

	pg "github.com/pganalyze/pg_query_go/v6"
)

// Location returns the byte offset of an expression or a FROM item, or -1. That
// of an operation is its operator's.
func Location(n *pg.Node) int32 {
	switch x := n.GetNode().(type) {
	case *pg.Node_TypeCast:
		if x.TypeCast.Location < 0 {
			return x.TypeCast.TypeName.GetLocation()
		}
	case *pg.Node_SortBy:
		return Location(x.SortBy.Node)
	case *pg.Node_JoinExpr:
		return Location(x.JoinExpr.Larg)
	case *pg.Node_RangeSubselect:
		return Location(x.RangeSubselect.Subquery)
	case *pg.Node_RangeFunction:
		return firstLocation(x.RangeFunction.Functions)
	case *pg.Node_SelectStmt:
		query := x.SelectStmt
		for query.Larg != nil {
			query = query.Larg
		}
		return firstLocation(slices.Concat(query.TargetList, query.ValuesLists, query.FromClause))
	}
	if location := ownLocation(n); location >= 0 {
		return location
	}
	return firstLocation(Operands(n))
}

func firstLocation(nodes []*pg.Node) int32 {
	for _, n := range nodes {
		if location := Location(n); location >= 0 {
			return location
		}
	}
	return -1
}

func ownLocation(n *pg.Node) int32 {
	switch x := n.GetNode().(type) {
	case *pg.Node_ColumnRef:
		return x.ColumnRef.Location
	case *pg.Node_AConst:
		return x.AConst.Location
	case *pg.Node_AExpr:
		return x.AExpr.Location
	case *pg.Node_BoolExpr:
		return x.BoolExpr.Location
	case *pg.Node_FuncCall:
		return x.FuncCall.Location
	case *pg.Node_TypeCast:
		return x.TypeCast.Location
	case *pg.Node_ParamRef:
		return x.ParamRef.Location
	case *pg.Node_SubLink:
		return x.SubLink.Location
	case *pg.Node_NullTest:
		return x.NullTest.Location
	case *pg.Node_BooleanTest:
		return x.BooleanTest.Location
	case *pg.Node_CaseExpr:
		return x.CaseExpr.Location
	case *pg.Node_CaseWhen:
		return x.CaseWhen.Location
	case *pg.Node_CoalesceExpr:
		return x.CoalesceExpr.Location
	case *pg.Node_MinMaxExpr:
		return x.MinMaxExpr.Location
	case *pg.Node_RowExpr:
		return x.RowExpr.Location
	case *pg.Node_AArrayExpr:
		return x.AArrayExpr.Location
	case *pg.Node_SqlvalueFunction:
		return x.SqlvalueFunction.Location
	case *pg.Node_CollateClause:
		return x.CollateClause.Location
	case *pg.Node_NamedArgExpr:
		return x.NamedArgExpr.Location
	case *pg.Node_GroupingFunc:
		return x.GroupingFunc.Location
	case *pg.Node_GroupingSet:
		return x.GroupingSet.Location
	case *pg.Node_ResTarget:
		return x.ResTarget.Location
	case *pg.Node_WindowDef:
		return x.WindowDef.Location
	case *pg.Node_TypeName:
		return x.TypeName.Location
	case *pg.Node_CommonTableExpr:
		return x.CommonTableExpr.Location
	case *pg.Node_SetToDefault:
		return x.SetToDefault.Location
	case *pg.Node_RangeVar:
		return x.RangeVar.Location
	case *pg.Node_RangeTableSample:
		return x.RangeTableSample.Location
	case *pg.Node_RangeTableFunc:
		return x.RangeTableFunc.Location
	case *pg.Node_XmlExpr:
		return x.XmlExpr.Location
	case *pg.Node_XmlSerialize:
		return x.XmlSerialize.Location
	case *pg.Node_JsonTable:
		return x.JsonTable.Location
	case *pg.Node_JsonFuncExpr:
		return x.JsonFuncExpr.Location
	case *pg.Node_JsonIsPredicate:
		return x.JsonIsPredicate.Location
	case *pg.Node_JsonObjectConstructor:
		return x.JsonObjectConstructor.Location
	case *pg.Node_JsonArrayConstructor:
		return x.JsonArrayConstructor.Location
	case *pg.Node_JsonArrayQueryConstructor:
		return x.JsonArrayQueryConstructor.Location
	case *pg.Node_JsonParseExpr:
		return x.JsonParseExpr.Location
	case *pg.Node_JsonScalarExpr:
		return x.JsonScalarExpr.Location
	case *pg.Node_JsonSerializeExpr:
		return x.JsonSerializeExpr.Location
	case *pg.Node_MergeSupportFunc:
		return x.MergeSupportFunc.Location
	case *pg.Node_JsonObjectAgg:
		return x.JsonObjectAgg.Constructor.GetLocation()
	case *pg.Node_JsonArrayAgg:
		return x.JsonArrayAgg.Constructor.GetLocation()
	}
	return -1
}

// Operands returns the expressions directly below n. It looks through the nodes
// that are no expressions, such as lists, WHEN clauses and sort keys, and not
// into subqueries.
func Operands(n *pg.Node) []*pg.Node {
	var o operands
	o.addBelow(n)
	return o
}

type operands []*pg.Node

func (o *operands) add(nodes ...*pg.Node) {
	for _, n := range nodes {
		switch n.GetNode().(type) {
		case nil, *pg.Node_String_, *pg.Node_AStar:
		case *pg.Node_List, *pg.Node_CaseWhen, *pg.Node_SortBy, *pg.Node_AIndices:
			o.addBelow(n)
		default:
			*o = append(*o, n)
		}
	}
}

func (o *operands) addBelow(n *pg.Node) {
	switch x := n.GetNode().(type) {
	case *pg.Node_AExpr:
		o.add(x.AExpr.Lexpr, x.AExpr.Rexpr)
	case *pg.Node_BoolExpr:
		o.add(x.BoolExpr.Args...)
	case *pg.Node_FuncCall:
		o.add(x.FuncCall.Args...)
		o.add(x.FuncCall.AggFilter)
		o.add(x.FuncCall.AggOrder...)
		o.addWindow(x.FuncCall.Over)
	case *pg.Node_WindowDef:
		o.addWindow(x.WindowDef)
	case *pg.Node_TypeCast:
		o.add(x.TypeCast.Arg)
	case *pg.Node_SubLink:
		o.add(x.SubLink.Testexpr)
	case *pg.Node_NullTest:
		o.add(x.NullTest.Arg)
	case *pg.Node_BooleanTest:
		o.add(x.BooleanTest.Arg)
	case *pg.Node_CaseExpr:
		o.add(x.CaseExpr.Arg)
		o.add(x.CaseExpr.Args...)
		o.add(x.CaseExpr.Defresult)
	case *pg.Node_CaseWhen:
		o.add(x.CaseWhen.Expr, x.CaseWhen.Result)
	case *pg.Node_CoalesceExpr:
		o.add(x.CoalesceExpr.Args...)
	case *pg.Node_MinMaxExpr:
		o.add(x.MinMaxExpr.Args...)
	case *pg.Node_RowExpr:
		o.add(x.RowExpr.Args...)
	case *pg.Node_AArrayExpr:
		o.add(x.AArrayExpr.Elements...)
	case *pg.Node_AIndirection:
		o.add(x.AIndirection.Arg)
		o.add(x.AIndirection.Indirection...)
	case *pg.Node_AIndices:
		o.add(x.AIndices.Lidx, x.AIndices.Uidx)
	case *pg.Node_CollateClause:
		o.add(x.CollateClause.Arg)
	case *pg.Node_NamedArgExpr:
		o.add(x.NamedArgExpr.Arg)
	case *pg.Node_GroupingFunc:
		o.add(x.GroupingFunc.Args...)
	case *pg.Node_GroupingSet:
		o.add(x.GroupingSet.Content...)
	case *pg.Node_List:
		o.add(x.List.Items...)
	case *pg.Node_SortBy:
		o.add(x.SortBy.Node)
	case *pg.Node_ResTarget:
		o.add(x.ResTarget.Val)
	}
}

func (o *operands) addWindow(w *pg.WindowDef) {
	o.add(w.GetPartitionClause()...)
	o.add(w.GetOrderClause()...)
	o.add(w.GetStartOffset(), w.GetEndOffset())
}
