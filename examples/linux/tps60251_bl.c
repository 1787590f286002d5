// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0
/*
 * A backlight driver for the main bank of the TPS60251. It knows nothing of edgelit.
 *
 *     edgelit linux tps60251 --module examples/linux/tps60251_bl.c \
 *         --dts examples/linux/tps60251_bl.dts -- \
 *         sh -c 'echo 52 > /sys/class/backlight/tps60251/brightness'
 */
#include <linux/backlight.h>
#include <linux/delay.h>
#include <linux/gpio/consumer.h>
#include <linux/i2c.h>
#include <linux/module.h>
#include <linux/regmap.h>
#include <linux/version.h>

#define REG_ENABLE 0x00
#define ENABLE_MAIN BIT(5)
/* DM5 joins the main bank. With these bits clear, the chip would be shut down. */
#define ENABLE_DM5_IN_MAIN BIT(0)
#define REG_MAIN_CURRENT 0x02
#define REG_AUX_CURRENT 0x03

#define CODE_10_MA 32
#define CODE_MAX 63

static int tps60251_update_status(struct backlight_device *backlight)
{
	struct regmap *regmap = bl_get_data(backlight);
	int code = backlight_get_brightness(backlight);
	int error = regmap_update_bits(regmap, REG_ENABLE, ENABLE_MAIN | ENABLE_DM5_IN_MAIN,
				       ENABLE_DM5_IN_MAIN | (code ? ENABLE_MAIN : 0));

	return error ?: regmap_write(regmap, REG_MAIN_CURRENT, code);
}

static const struct backlight_ops tps60251_operations = {
	.options = BL_CORE_SUSPENDRESUME,
	.update_status = tps60251_update_status,
};

static const struct regmap_config tps60251_regmap = {
	.reg_bits = 8,
	.val_bits = 8,
	.max_register = REG_AUX_CURRENT,
};

static int tps60251_probe(struct i2c_client *client)
{
	const struct backlight_properties properties = {
		.type = BACKLIGHT_RAW,
		.brightness = CODE_10_MA,
		.max_brightness = CODE_MAX,
	};
	struct device *device = &client->dev;
	struct backlight_device *backlight;
	struct gpio_desc *enable;
	struct regmap *regmap;

	regmap = devm_regmap_init_i2c(client, &tps60251_regmap);
	if (IS_ERR(regmap))
		return PTR_ERR(regmap);

	enable = devm_gpiod_get(device, "enable", GPIOD_OUT_HIGH);
	if (IS_ERR(enable))
		return dev_err_probe(device, PTR_ERR(enable), "no enable GPIO\n");
	usleep_range(1000, 2000);

	backlight = devm_backlight_device_register(device, "tps60251", device, regmap,
						   &tps60251_operations, &properties);
	if (IS_ERR(backlight))
		return PTR_ERR(backlight);
	return backlight_update_status(backlight);
}

static const struct of_device_id tps60251_compatible[] = { { .compatible = "ti,tps60251" }, {} };
MODULE_DEVICE_TABLE(of, tps60251_compatible);

static struct i2c_driver tps60251_driver = {
	.driver = { .name = "tps60251", .of_match_table = tps60251_compatible },
#if LINUX_VERSION_CODE < KERNEL_VERSION(6, 3, 0)
	.probe_new = tps60251_probe,
#else
	.probe = tps60251_probe,
#endif
};
module_i2c_driver(tps60251_driver);

MODULE_DESCRIPTION("Backlight driver for the main bank of the TPS60251");
MODULE_LICENSE("Dual BSD/GPL");
