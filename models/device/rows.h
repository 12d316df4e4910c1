/* For a table of dictionary rows whose fields are members of the type ROW_OWNER. */
#pragma once

#define AT(member) OD_FIELD(ROW_OWNER, member)
#define STORED(member) AT(member), .flags = OD_STORED
#define MAPPED(member) AT(member), .flags = OD_MAPPABLE
