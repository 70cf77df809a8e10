-- A social graph with the tables of LSQB. The macro scale() is defined before this script.

CREATE MACRO sized(n, low) AS greatest(low, round(n * scale()))::BIGINT;
CREATE MACRO persons() AS sized(10000, 50);
CREATE MACRO forums() AS sized(90000, 20);
CREATE MACRO posts() AS sized(1000000, 100);
CREATE MACRO comments() AS sized(2000000, 200);
CREATE MACRO tags() AS 16080;

-- One of n rows, by a power law: the row of rank r has a weight of about r^(1/skew - 1).
-- A large prime scatters the ranks, so that popular rows are not neighbours.
CREATE MACRO popular(n, skew, i, seed) AS floor(n * pow(uniform(i, seed), skew))::BIGINT * 2654435761 % n;

-- Ids are a block number in the high bits and a serial number in the low ones.
CREATE MACRO person_id(i) AS (below(17, i, 1) << 41) + i;
CREATE MACRO forum_id(i) AS (below(9, i, 2) << 37) + i;
CREATE MACRO post_id(i) AS (below(9, i, 3) << 37) + i;
CREATE MACRO comment_id(i) AS (below(9, i, 4) << 37) + posts() + i;

CREATE MACRO any_person(i, seed) AS person_id(popular(persons(), 2, i, seed));
CREATE MACRO any_tag(i, seed) AS popular(tags(), 3, i, seed);
CREATE MACRO any_country(i, seed) AS popular(111, 2, i, seed);
CREATE MACRO any_city(i, seed) AS 111 + below(1343, i, seed);

CREATE TABLE Continent AS SELECT 1454 + i AS id FROM range(6) r(i);
CREATE TABLE Country AS SELECT i AS id, 1454 + below(6, i, 5) AS ispartof_continent FROM range(111) r(i);
CREATE TABLE City AS SELECT 111 + i AS id, popular(111, 3, i, 6) AS ispartof_country FROM range(1343) r(i);
CREATE TABLE Company AS SELECT i AS id, any_country(i, 7) AS islocatedin_country FROM range(1575) r(i);
CREATE TABLE University AS SELECT 1575 + i AS id, any_city(i, 8) AS islocatedin_city FROM range(6380) r(i);
CREATE TABLE TagClass AS SELECT i AS id, if(i > 0, below(i, i, 9), NULL) AS issubclassof_tagclass FROM range(71) r(i);
CREATE TABLE Tag AS SELECT i AS id, popular(71, 2, i, 10) AS hastype_tagclass FROM range(tags()) r(i);

CREATE TABLE Person AS SELECT person_id(i) AS id, any_city(i, 11) AS islocatedin_city FROM range(persons()) r(i);
CREATE TABLE Forum AS SELECT forum_id(i) AS id, any_person(i, 12) AS hasmoderator_person FROM range(forums()) r(i);

-- An edge table draws n pairs, drops the repeats, and keeps the edges of a source
-- together, in no order of ids.
CREATE MACRO edges(pairs) AS TABLE
    SELECT DISTINCT a, b FROM query_table(pairs) ORDER BY uniform(a, 13), a, uniform(b, 14), b;

CREATE TABLE Person_knows_Person AS
    WITH drawn AS (SELECT any_person(i, 15) AS p, any_person(i, 16) AS q FROM range(sized(204000, 300)) r(i)),
        pairs AS (SELECT least(p, q) AS a, greatest(p, q) AS b FROM drawn WHERE p <> q)
    SELECT a AS person1id, b AS person2id FROM edges(pairs);
CREATE TABLE Person_hasInterest_Tag AS
    WITH pairs AS (SELECT person_id(below(persons(), i, 17)) AS a, any_tag(i, 18) AS b FROM range(10 * persons()) r(i))
    SELECT a AS id, b AS hasinterest_tag FROM edges(pairs);
CREATE TABLE Person_studyAt_University AS
    SELECT person_id(i) AS id, 1575 + below(6380, i, 19) AS studyat_university FROM range(persons()) r(i) WHERE uniform(i, 20) < 0.8;
CREATE TABLE Person_workAt_Company AS
    WITH pairs AS (SELECT person_id(below(persons(), i, 21)) AS a, below(1575, i, 22) AS b FROM range(2 * persons()) r(i))
    SELECT a AS id, b AS workat_company FROM edges(pairs);
CREATE TABLE Forum_hasMember_Person AS
    WITH pairs AS (SELECT forum_id(popular(forums(), 2, i, 23)) AS a, any_person(i, 24) AS b FROM range(18 * forums()) r(i))
    SELECT a AS id, b AS hasmember_person FROM edges(pairs);
CREATE TABLE Forum_hasTag_Tag AS
    WITH pairs AS (SELECT forum_id(below(forums(), i, 25)) AS a, any_tag(i, 26) AS b FROM range(3 * forums()) r(i))
    SELECT a AS id, b AS hastag_tag FROM edges(pairs);

CREATE MACRO post_author(i) AS any_person(i, 27);
CREATE MACRO post_topic(i) AS any_tag(i, 28);
CREATE TABLE Post AS
    SELECT post_id(i) AS id, post_author(i) AS hascreator_person,
        forum_id(popular(forums(), 2, i, 29)) AS forum_containerof, any_country(i, 30) AS islocatedin_country
    FROM range(posts()) r(i);

-- Half of the comments reply to a post, and the others to an earlier comment. Half
-- of the replies to a post come from a friend of its author.
CREATE TEMP TABLE friends AS
    SELECT p, q, row_number() OVER (PARTITION BY p ORDER BY q) - 1 AS nth
    FROM (FROM Person_knows_Person UNION ALL SELECT person2id, person1id FROM Person_knows_Person) k(p, q);
CREATE TEMP TABLE degrees AS SELECT p, count(*) AS degree FROM friends GROUP BY p;
CREATE TEMP TABLE replies AS
    WITH drawn AS (SELECT i, if(i = 0 OR uniform(i, 31) < 0.5, popular(posts(), 2, i, 32), NULL) AS post FROM range(comments()) r(i)),
        authored AS (SELECT *, if(post IS NOT NULL AND uniform(i, 33) < 0.5, post_author(post), NULL) AS p FROM drawn)
    SELECT i, post, p, below(degree, i, 34) AS nth FROM authored LEFT JOIN degrees USING (p);
CREATE TABLE Comment AS
    SELECT comment_id(i) AS id, coalesce(q, any_person(i, 35)) AS hascreator_person, any_country(i, 36) AS islocatedin_country,
        if(post IS NULL, NULL, post_id(post)) AS replyof_post,
        if(post IS NULL, comment_id(below(i, i, 37)), NULL) AS replyof_comment
    FROM replies LEFT JOIN friends USING (p, nth) ORDER BY i;

-- Half of the posts have a topic among their tags, and a third of the replies to a post carry its topic.
CREATE TABLE Post_hasTag_Tag AS
    WITH pairs AS (
        SELECT post_id(i) AS a, post_topic(i) AS b FROM range(posts()) r(i) WHERE uniform(i, 38) < 0.5
        UNION ALL SELECT post_id(below(posts(), i, 39)), any_tag(i, 40) FROM range(posts() // 4) r(i))
    SELECT a AS id, b AS hastag_tag FROM edges(pairs);
CREATE TABLE Comment_hasTag_Tag AS
    WITH pairs AS (
        SELECT comment_id(i) AS a, post_topic(post) AS b FROM replies WHERE post IS NOT NULL AND uniform(i, 41) < 1 / 3
        UNION ALL SELECT comment_id(below(comments(), i, 42)), any_tag(i, 43) FROM range(comments()) r(i))
    SELECT a AS id, b AS hastag_tag FROM edges(pairs);

CREATE TABLE Person_likes_Post AS
    WITH pairs AS (SELECT any_person(i, 44) AS a, post_id(popular(posts(), 2, i, 45)) AS b FROM range(posts() * 3 // 4) r(i))
    SELECT a AS id, b AS likes_post FROM edges(pairs);
CREATE TABLE Person_likes_Comment AS
    WITH pairs AS (SELECT any_person(i, 46) AS a, comment_id(popular(comments(), 2, i, 47)) AS b FROM range(comments() * 3 // 4) r(i))
    SELECT a AS id, b AS likes_comment FROM edges(pairs);
