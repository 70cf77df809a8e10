package main

// The aggregates are compared as windows, which give a value for each row.
func init() {
	sqlGroups = append(sqlGroups, sqlGroup{name: "aggregates", lines: `
		@ over (partition by flag) FOR count(*) count(small) count_if(flag2) countif(flag2) sum(cents) avg(small) mean(small) product(small) min(str) max(day)
		@ over (partition by small) FOR bool_and(flag) bool_or(flag)
		every(flag) over (partition by small) DUCKDB bool_and(flag) over (partition by small)
		@ over (partition by flag) FOR variance(small) var_samp(small) var_pop(small) stddev(small) stddev_samp(small) stddev_pop(small)
		@ over (partition by flag) FOR covar_samp(small,id) covar_pop(small,id) corr(small,id) median(small) quantile_cont(small,0.3)
		@ over (partition by flag) FOR arg_min(str,id) argmin(str,id) min_by(str,id) arg_max(str,id) argmax(str,id) max_by(str,id)
		@ over (partition by flag) FOR quantile_disc(str,0.5) quantile_disc(cents,0.3) quantile_disc(day,0) quantile_disc(f64,1)
		mode(least(id, 5)) over ()
		(select percentile_cont(0.2) within group (order by id desc) from edge)
		(select percentile_disc(0.25) within group (order by small desc) from edge)
		(select mode() within group (order by small) from edge) DUCKDB (select small from edge where small notnull group by 1 order by count(*) desc, 1 limit 1)
		(select count(distinct (flag, small)) from edge)`,
	}, sqlGroup{name: "windows", lines: `
		@ over (order by id rows between 3 preceding and 1 following) FOR first(str) arbitrary(str) any_value(str) last(str) array_agg(small) list(str)
		@ over (order by id rows 2 preceding) FOR string_agg(str,'-') listagg(str) group_concat(small) nth_value(str,2)
		@ over (partition by flag order by small desc nulls first) FOR rank() dense_rank() percent_rank() cume_dist()
		@ over (partition by flag order by id) FOR row_number() ntile(4) lag(str) lead(small,2,-1) lag(small,-1) first_value(str) last_value(str) nth_value(str,3)`,
	}, sqlGroup{name: "exclusions", lines: `
		@ over (order by id rows between 2 preceding and 1 following exclude current row) FOR sum(cents) count(*) min(str) first_value(str) last_value(str)
		@ over (order by small groups between 1 preceding and current row exclude ties) FOR sum(id) avg(small2) max(id)
		@ over (order by small range between 2 preceding and unbounded following exclude group) FOR count(*) sum(id)
		@ over (order by id // 4, id rows unbounded preceding exclude ties) FOR last_value(str) sum(id)
		sum(id) over (partition by flag rows between unbounded preceding and unbounded following exclude @) FOR group ties
		count(*) over (range current row exclude current row)`,
	})
}
