// Each operation is one statement, so it is atomic on any connection. JSON is kept as text, since `jsonb` refuses NUL
// and half a surrogate pair.

/** Workers that start together take turns. Once the tables exist, it needs no right to create any. */
export const SET_UP = `do $$ begin
  if to_regclass('tabagent_entries') is null then
    perform pg_advisory_xact_lock(hashtextextended('tabagent set-up', 0));
    create table if not exists tabagent_sessions (
      id text primary key,
      length integer not null,
      info text not null
    );
    create table if not exists tabagent_entries (
      session_id text not null references tabagent_sessions on delete cascade,
      position integer not null,
      entry text not null,
      primary key (session_id, position)
    );
  end if;
end $$`;

/** Takes the id, the expected length, the new length, the info, and an entry a line. A conflict gives no row. */
const append = (moveHead: string): string => `
  with head as (${moveHead} returning id), added as (
    insert into tabagent_entries (session_id, position, entry)
    select id, $2::integer + number - 1, entry
    from head, unnest(string_to_array($5, chr(10))) with ordinality as lines (entry, number)
  )
  select 1 from head`;

export const APPEND_FIRST = append(`
  insert into tabagent_sessions (id, length, info) values ($1, $3, $4)
  on conflict (id) do update set length = $3, info = $4 where tabagent_sessions.length = 0`);

export const APPEND_NEXT = append("update tabagent_sessions set length = $3, info = $4 where id = $1 and length = $2");

export const READ = `
  select length, position, entry
  from tabagent_sessions left join tabagent_entries on session_id = id and position >= $2
  where id = $1 order by position`;

/** Ordered, since an update moves a row, and sessions of the same time would swap places. */
export const LIST = "select info from tabagent_sessions order by id";

export const REMOVE = "delete from tabagent_sessions where id = $1";

/** Advisory locks span a database. The table's number keeps apart the stores in its different schemas. */
export const LOCK_KEY = "select hashtextextended($1, 'tabagent_sessions'::regclass::oid::bigint)::text as key";

export const IS_LOCKED = `
  select 1 from pg_locks
  where locktype = 'advisory' and granted and objsubid = 1 and (classid::bigint << 32 | objid::bigint) = $1::bigint
    and database = (select oid from pg_database where datname = current_database())`;
