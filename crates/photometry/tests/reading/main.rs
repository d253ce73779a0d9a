//! Tests of the readers and of sessions. All data in them is simulated, except in `real`.

mod ambiguity;
mod archives;
mod as_saved;
mod columns;
mod damage;
mod declared;
mod evidence;
mod extras;
mod files;
mod formats;
mod large;
mod layouts;
mod lookalikes;
mod missing;
mod near_misses;
mod objects;
mod passbands;
mod producers;
mod real;
mod sense;
mod sessions;
mod support;
mod times;
