-- The db-benchmark's table G1, with size() rows, K = 100, no NULLs, and in no order.
-- Every column is uniform and independent of the others.
CREATE MACRO one_to(n, i, seed) AS (1 + below(n, i, seed))::INTEGER;

CREATE TABLE x AS SELECT
    printf('id%03d', one_to(100, i, 1)) AS id1,
    printf('id%03d', one_to(100, i, 2)) AS id2,
    printf('id%010d', one_to(size() // 100, i, 3)) AS id3,
    one_to(100, i, 4) AS id4,
    one_to(100, i, 5) AS id5,
    one_to(size() // 100, i, 6) AS id6,
    one_to(5, i, 7) AS v1,
    one_to(15, i, 8) AS v2,
    round(100 * uniform(i, 9), 6) AS v3
FROM range(size()) r(i);
