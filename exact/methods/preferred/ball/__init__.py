"""The ball-centre method of Dehmiry and Yaghoobi (2016)."""
