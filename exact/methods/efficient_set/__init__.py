"""The whole efficient set: its bases, extreme points and faces."""
