// Package lsqb holds the nine patterns of the Labelled Subgraph Query Benchmark,
// written as plain joins, for tests and benchmarks.
package lsqb

import "github.com/quiver-frame/quiver/frame"

// Queries returns the matches of patterns 1 to 9; the benchmark counts their rows.
//
// It calls table once for each table that it needs. Tables and columns are named
// as in the benchmark's CSV files with merged foreign keys, such as
// "Person_knows_Person" with "person1id" and "person2id". Friendships are stored
// in one direction, and no comment has the id of a post.
func Queries(table func(name string) *frame.Frame) [9]*frame.Frame {
	g := newGraph(table)
	on := frame.On

	forumTags := view(table("Country"), "id", "country").
		Join(view(g.cities, "id", "city", "ispartof_country", "country"), on("country")).
		Join(view(g.persons, "id", "person", "islocatedin_city", "city"), on("city")).
		Join(view(table("Forum_hasMember_Person"), "id", "forum", "hasmember_person", "person"), on("person")).
		Join(view(table("Forum"), "id", "forum"), on("forum")).
		Join(view(g.posts, "id", "post", "forum_containerof", "forum"), on("forum")).
		Join(view(g.comments, "id", "comment", "replyof_post", "post"), on("post")).
		Join(view(g.commentTags, "id", "comment", "hastag_tag", "tag"), on("comment")).
		Join(view(table("Tag"), "id", "tag", "hastype_tagclass", "class"), on("tag")).
		Join(view(table("TagClass"), "id", "class"), on("class"))

	friendlyReplies := g.knows("person1", "person2").
		Join(view(g.comments, "id", "comment", "hascreator_person", "person1", "replyof_post", "post"), on("person1")).
		Join(view(g.posts, "id", "post", "hascreator_person", "person2"), on("post", "person2"))

	triangles := g.resident("person1", "city1").
		Join(g.knows("person1", "person2"), on("person1")).
		Join(g.resident("person2", "city2"), on("person2", "country")).
		Join(g.knows("person2", "person3"), on("person2")).
		Join(g.resident("person3", "city3"), on("person3", "country")).
		Join(g.knows("person3", "person1"), on("person3", "person1"))

	tagged := view(g.commentTags, "id", "message", "hastag_tag", "tag").
		UnionAll(view(table("Post_hasTag_Tag"), "id", "message", "hastag_tag", "tag"))
	created := view(g.comments, "id", "message", "hascreator_person", "creator").
		UnionAll(view(g.posts, "id", "message", "hascreator_person", "creator"))
	liked := view(table("Person_likes_Comment"), "likes_comment", "message", "id", "liker").
		UnionAll(view(table("Person_likes_Post"), "likes_post", "message", "id", "liker"))
	replied := g.replies("replyof_post").UnionAll(g.replies("replyof_comment"))
	messages := tagged.Join(created, on("message"))

	otherTags := tagged.
		Join(replied, on("message")).
		Join(view(g.commentTags, "id", "comment", "hastag_tag", "other_tag"), on("comment")).
		Filter(frame.Col("tag").Ne(frame.Col("other_tag")))

	interests := g.knows("person1", "person2").
		Join(g.knows("person2", "person3"), on("person2")).
		Filter(frame.Col("person1").Ne(frame.Col("person3"))).
		Join(view(table("Person_hasInterest_Tag"), "id", "person3", "hasinterest_tag", "tag"), on("person3"))

	return [9]*frame.Frame{
		forumTags,
		friendlyReplies,
		triangles,
		messages.Join(liked, on("message")).Join(replied, on("message")),
		otherTags,
		interests,
		messages.LeftJoin(liked, on("message")).LeftJoin(replied, on("message")),
		otherTags.AntiJoin(view(g.commentTags, "id", "comment", "hastag_tag", "tag"), on("comment", "tag")),
		interests.AntiJoin(g.knows("person1", "person3"), on("person1", "person3")),
	}
}

// graph holds the tables that are read more than once.
type graph struct {
	cities, persons, friendships, posts, comments, commentTags *frame.Frame
}

func newGraph(table func(name string) *frame.Frame) graph {
	return graph{
		cities: table("City"), persons: table("Person"), friendships: table("Person_knows_Person"),
		posts: table("Post"), comments: table("Comment"), commentTags: table("Comment_hasTag_Tag"),
	}
}

// knows gives each friendship in both directions.
func (g graph) knows(from, to string) *frame.Frame {
	return view(g.friendships, "person1id", from, "person2id", to).
		UnionAll(view(g.friendships, "person2id", from, "person1id", to))
}

// resident gives each person with their city and its "country".
func (g graph) resident(person, city string) *frame.Frame {
	return view(g.persons, "id", person, "islocatedin_city", city).
		Join(view(g.cities, "id", city, "ispartof_country", "country"), frame.On(city))
}

// replies gives each "comment" that has a "message" in the column parent.
func (g graph) replies(parent string) *frame.Frame {
	return view(g.comments.Filter(frame.Col(parent).IsNotNull()), parent, "message", "id", "comment")
}

// view selects columns, given as pairs of an old and a new name.
func view(f *frame.Frame, pairs ...string) *frame.Frame {
	var columns []frame.Expr
	for i := 0; i < len(pairs); i += 2 {
		columns = append(columns, frame.Col(pairs[i]).As(pairs[i+1]))
	}
	return f.Select(columns)
}
