-- The db-benchmark's tables J1, with no NULLs and in no order. The keys id1, id2 and id3
-- have n1(), n2() and n3() values on each side, and id4, id5 and id6 spell them as text.

-- A key with n values a side takes them from a shuffle of 1 to 1.1 n. The left side has
-- the first n places and the right side the last n, so nine in ten are on both.
CREATE MACRO shuffled(n, seed) AS TABLE
    SELECT row_number() OVER (ORDER BY uniform(i, seed), i) - 1 AS place, i + 1 AS key
    FROM range(n + n // 10) r(i);

CREATE TEMP TABLE keys1 AS FROM shuffled(n1(), 1);
CREATE TEMP TABLE keys2 AS FROM shuffled(n2(), 2);
CREATE TEMP TABLE keys3 AS FROM shuffled(n3(), 3);

-- A column has each of its side's n values once, and uniform draws in its other rows.
CREATE MACRO drawn(keys, n, first_place, size, seed) AS TABLE
    SELECT row_number() OVER (ORDER BY uniform(i, seed), i) AS line, key
    FROM (SELECT i, first_place + if(i < n, i, below(n, i, seed + 100)) AS place FROM range(size) r(i))
    JOIN query_table(keys) USING (place);

CREATE MACRO measure(line, seed) AS round(100 * uniform(line, seed), 6);

CREATE TABLE x AS
    SELECT a.key AS id1, b.key AS id2, c.key AS id3, 'id' || a.key AS id4, 'id' || b.key AS id5, 'id' || c.key AS id6, measure(line, 4) AS v1
    FROM drawn('keys1', n1(), 0, n3(), 5) a
    JOIN drawn('keys2', n2(), 0, n3(), 6) b USING (line)
    JOIN drawn('keys3', n3(), 0, n3(), 7) c USING (line)
    ORDER BY line;

CREATE TABLE small AS
    SELECT key AS id1, 'id' || key AS id4, measure(line, 8) AS v2
    FROM drawn('keys1', n1(), n1() // 10, n1(), 9)
    ORDER BY line;

CREATE TABLE medium AS
    SELECT a.key AS id1, b.key AS id2, 'id' || a.key AS id4, 'id' || b.key AS id5, measure(line, 10) AS v2
    FROM drawn('keys1', n1(), n1() // 10, n2(), 11) a
    JOIN drawn('keys2', n2(), n2() // 10, n2(), 12) b USING (line)
    ORDER BY line;

CREATE TABLE big AS
    SELECT a.key AS id1, b.key AS id2, c.key AS id3, 'id' || a.key AS id4, 'id' || b.key AS id5, 'id' || c.key AS id6, measure(line, 13) AS v2
    FROM drawn('keys1', n1(), n1() // 10, n3(), 14) a
    JOIN drawn('keys2', n2(), n2() // 10, n3(), 15) b USING (line)
    JOIN drawn('keys3', n3(), n3() // 10, n3(), 16) c USING (line)
    ORDER BY line;
