package main

import (
	"context"
	_ "embed"
	"fmt"
	"strings"

	"github.com/quiver-frame/quiver/frame"
	"github.com/quiver-frame/quiver/internal/lsqb"
)

func init() { suites["lsqb"] = lsqbSuite }

//go:embed lsqb_graph.sql
var lsqbGraphScript string

func lsqbGraph(scale float64) *dataset {
	return &dataset{name: fmt.Sprintf("lsqb-%.6g", scale), script: fmt.Sprintf("CREATE MACRO scale() AS %.6g;\n%s", scale, lsqbGraphScript)}
}

// lsqbViews are not materialised, so that DuckDB plans each use by itself, as it would a view.
const lsqbViews = `WITH
	knows AS NOT MATERIALIZED (
		SELECT person1id, person2id FROM Person_knows_Person UNION ALL SELECT person2id, person1id FROM Person_knows_Person),
	tagged AS NOT MATERIALIZED (
		SELECT id AS message, hastag_tag AS tag FROM Comment_hasTag_Tag UNION ALL SELECT id, hastag_tag FROM Post_hasTag_Tag),
	created AS NOT MATERIALIZED (
		SELECT id AS message, hascreator_person AS creator FROM Comment UNION ALL SELECT id, hascreator_person FROM Post),
	liked AS NOT MATERIALIZED (
		SELECT likes_comment AS message, id AS liker FROM Person_likes_Comment UNION ALL SELECT likes_post, id FROM Person_likes_Post),
	replied AS NOT MATERIALIZED (
		SELECT replyof_post AS message, id AS comment FROM Comment WHERE replyof_post IS NOT NULL
		UNION ALL SELECT replyof_comment, id FROM Comment WHERE replyof_comment IS NOT NULL)
`

const (
	lsqbOtherTags = `tagged
		JOIN replied USING (message)
		JOIN Comment_hasTag_Tag other ON other.id = replied.comment AND other.hastag_tag <> tagged.tag`
	lsqbInterests = `knows k1
		JOIN knows k2 ON k1.person2id = k2.person1id AND k1.person1id <> k2.person2id
		JOIN Person_hasInterest_Tag interest ON interest.id = k2.person2id`
)

// lsqbPatterns has the FROM clauses of patterns 1 to 9.
var lsqbPatterns = [9]string{
	`Country
		JOIN City ON City.ispartof_country = Country.id
		JOIN Person ON Person.islocatedin_city = City.id
		JOIN Forum_hasMember_Person member ON member.hasmember_person = Person.id
		JOIN Forum ON Forum.id = member.id
		JOIN Post ON Post.forum_containerof = Forum.id
		JOIN Comment ON Comment.replyof_post = Post.id
		JOIN Comment_hasTag_Tag ct ON ct.id = Comment.id
		JOIN Tag ON Tag.id = ct.hastag_tag
		JOIN TagClass ON TagClass.id = Tag.hastype_tagclass`,
	`knows
		JOIN Comment ON Comment.hascreator_person = knows.person1id
		JOIN Post ON Post.id = Comment.replyof_post AND Post.hascreator_person = knows.person2id`,
	`Person p1
		JOIN City c1 ON c1.id = p1.islocatedin_city
		JOIN knows k1 ON k1.person1id = p1.id
		JOIN Person p2 ON p2.id = k1.person2id
		JOIN City c2 ON c2.id = p2.islocatedin_city AND c2.ispartof_country = c1.ispartof_country
		JOIN knows k2 ON k2.person1id = p2.id
		JOIN Person p3 ON p3.id = k2.person2id
		JOIN City c3 ON c3.id = p3.islocatedin_city AND c3.ispartof_country = c1.ispartof_country
		JOIN knows k3 ON k3.person1id = p3.id AND k3.person2id = p1.id`,
	`tagged JOIN created USING (message) JOIN liked USING (message) JOIN replied USING (message)`,
	lsqbOtherTags,
	lsqbInterests,
	`tagged JOIN created USING (message) LEFT JOIN liked USING (message) LEFT JOIN replied USING (message)`,
	lsqbOtherTags + ` WHERE NOT EXISTS (SELECT 1 FROM Comment_hasTag_Tag same WHERE same.id = replied.comment AND same.hastag_tag = tagged.tag)`,
	lsqbInterests + ` WHERE NOT EXISTS (SELECT 1 FROM knows k3 WHERE k3.person1id = k1.person1id AND k3.person2id = k2.person2id)`,
}

// lsqbPathScale shrinks the graph on which patterns 6 and 9 write their rows,
// which at full size would take well over 10 GB.
const lsqbPathScale = 0.1

func lsqbSuite(_ context.Context, _ *config, scale float64) ([]section, error) {
	graph, smaller := lsqbGraph(scale), lsqbGraph(scale*lsqbPathScale)
	counts := section{
		title:   "LSQB, counted",
		outside: []string{hyperName},
		about:   fmt.Sprintf("A synthetic graph at scale %g, where 1 is 10,000 persons, about 200,000 friendships and 3 million messages.", scale),
	}
	for i, pattern := range lsqbPatterns {
		counts.queries = append(counts.queries, &query{
			name: fmt.Sprintf("q%d", i+1), data: graph,
			sql:   lsqbViews + "SELECT count(*) FROM " + pattern,
			chain: func(table tables) *frame.Frame { return lsqb.Queries(table)[i].Agg(frame.Count()) },
		})
	}
	written := func(number int, data *dataset, columns, sqlColumns string) *query {
		names := strings.Split(columns, ", ")
		return &query{
			name: fmt.Sprintf("q%d-rows", number), data: data, large: true,
			sql:   lsqbViews + "SELECT " + sqlColumns + " FROM " + lsqbPatterns[number-1],
			chain: func(table tables) *frame.Frame { return lsqb.Queries(table)[number-1].Select(names) },
		}
	}
	const (
		message, path = "message, tag, creator, liker, comment", "person1, person2, person3, tag"
		sqlPath       = "k1.person1id, k1.person2id, k2.person2id AS person3id, interest.hasinterest_tag"
	)
	return []section{counts, {
		title: "LSQB, rows written out",
		about: fmt.Sprintf("The ids of each match. Queries 2 and 4 run at scale %g; 6 and 9 at scale %.6g, to fit in memory.", scale, scale*lsqbPathScale),
		queries: []*query{
			written(2, graph, "person1, person2, comment, post", "person1id, person2id, Comment.id AS comment, Post.id AS post"),
			written(4, graph, message, message),
			written(6, smaller, path, sqlPath),
			written(9, smaller, path, sqlPath),
		},
	}}, nil
}
