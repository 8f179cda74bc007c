package config

import "github.com/isthmus/isthmus/sip"

func userSection(t *trunk, user *sip.User) form {
	return section(
		key("password", password(&user.Password), "This is the user's password. Each user needs it or `password_env`."),
		passwordEnvKey(&user.Password),
		key("numbers", callSettings(&user.Numbers), "These settings override the trunk's for the user's calls.").without("the trunk's"),
		key("number", phoneNumber(&user.Number, &t.Profile, &user.Numbers),
			"The user calls from this number and is called on it. It is unique within the trunk.").without("the trunk's, for calling only"),
	).thenIfValid(needPassword("user"))
}

func (r *reader) usersSection(t *trunk) form {
	owners := map[string]string{} // the user whom each name and number calls
	return mapOf("NAME", fresh(func() form { return userSection(t, new(sip.User)) }), func(name, v value) {
		t.reachable = true
		if !checkName(name) {
			return
		}
		user := sip.User{Name: name.Raw}
		if first, twice := r.users[user.Name]; twice {
			name.Fail("user %q is given twice, first in %s on line %d: a name is unique among all trunks",
				user.Name, first.Path, first.At.Line)
		} else {
			r.users[user.Name] = name
		}
		userSection(t, &user).read(v)
		t.Users = append(t.Users, user)

		claim := func(called string, at value) {
			if owner, taken := owners[called]; taken && owner != user.Name {
				at.Fail("calls to %s already go to user %q", called, owner)
			} else if called != "" {
				owners[called] = user.Name
			}
		}
		claim(user.Name, name)
		if n, _, err := t.Profile.Plan.Parse(user.Name, user.Numbers.Or(t.Profile.Numbers)); err == nil {
			claim(n.String(), name)
		}
		if number, ok := v.Get("number"); ok {
			claim(user.Number.String(), number)
		}
	})
}
